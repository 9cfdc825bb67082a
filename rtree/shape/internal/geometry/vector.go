package geometry

import "math"

const (
	// EarthRadius is the mean one, in metres.
	EarthRadius = 6371008.8
	// Degree is in radians.
	Degree = math.Pi / 180
)

// A Vector is a point in space.
type Vector struct{ X, Y, Z float64 }

// OnSphere returns the unit vector of a longitude and a latitude in degrees.
func (p Point) OnSphere() Vector {
	sinLon, cosLon := math.Sincos(Reduce(p.X) * Degree)
	sinLat, cosLat := math.Sincos(p.Y * Degree)
	return Vector{cosLat * cosLon, cosLat * sinLon, sinLat}
}

// Reduce brings a longitude into -180 to 180, exactly.
func Reduce(lon float64) float64 {
	if math.Abs(lon) <= 180 {
		return lon
	}
	return math.Remainder(lon, 360)
}

// Minus returns v - w.
func (v Vector) Minus(w Vector) Vector { return Vector{v.X - w.X, v.Y - w.Y, v.Z - w.Z} }

// Plus returns v + t·w.
func (v Vector) Plus(t float64, w Vector) Vector {
	return Vector{v.X + t*w.X, v.Y + t*w.Y, v.Z + t*w.Z}
}

// Dot returns the scalar product.
func (v Vector) Dot(w Vector) float64 { return v.X*w.X + v.Y*w.Y + v.Z*w.Z }

// Length returns the Euclidean one.
func (v Vector) Length() float64 { return math.Sqrt(v.Dot(v)) }

// Cross returns the vector product.
func (v Vector) Cross(w Vector) Vector {
	return Vector{v.Y*w.Z - v.Z*w.Y, v.Z*w.X - v.X*w.Z, v.X*w.Y - v.Y*w.X}
}
