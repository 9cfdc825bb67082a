package place_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hortree/hortree/bulkload/internal/place"
)

func TestAll(t *testing.T) {
	for header, want := range map[string]string{
		"name,Y,X":                          "plane X Y",
		"z,y,x,t":                           "plane x y z",
		"northing,easting,Elevation (m)":    "plane easting northing Elevation (m)",
		"pos_x,pos_y,pos_z,vel_x,vel_y":     "plane pos_x pos_y pos_z",
		"X_COORD_CD,Y_COORD_CD":             "plane X_COORD_CD Y_COORD_CD",
		"x1,y1,x2,y2":                       "plane x1 y1; plane x2 y2",
		"lon,lat,z,m":                       "earth lon lat z",
		"mass,reclat,reclong":               "earth reclong reclat",
		"INTPTLAT,INTPTLON":                 "earth INTPTLON INTPTLAT",
		"LAT_DD83,LONG_DD83":                "earth LONG_DD83 LAT_DD83",
		"Latitude (°N),Longitude (°E)":      "earth Longitude (°E) Latitude (°N)",
		"latitudine,longitudine":            "earth longitudine latitudine", //nolint:misspell // It is Italian.
		"名称,纬度,经度":                          "earth 经度 纬度",
		"Широта,Долгота":                    "earth Долгота Широта",
		"Hochwert,Rechtswert":               "plane Rechtswert Hochwert",
		"dropoff_la,dropoff_lo":             "earth dropoff_lo dropoff_la",
		"lat_error,lon_error,lat,stop_lon":  "earth stop_lon lat",
		"to_lat,from_lat,from_lng,to_lng":   "earth from_lng from_lat; earth to_lng to_lat",
		"x,y,homeLat,homeLon,lat,lon":       "earth lon lat; earth homeLon homeLat; plane x y",
		"mag,dec,ra,z,ra_error,dec_error":   "sky ra dec",
		"glon,glat,RAJ2000,DEJ2000":         "sky RAJ2000 DEJ2000; earth glon glat",
		"Right Ascension,Declination":       "sky Right Ascension Declination",
		"px1,py1,pz1,plate,salon,flat,long": "",
		"raw,dew,index,day":                 "",
		"lat":                               "",
	} {
		names := strings.Split(header, ",")
		var got []string
		for _, p := range place.All(names) {
			text := "plane"
			if p.Sky {
				text = "sky"
			} else if p.Degrees {
				text = "earth"
			}
			for _, axis := range p.Axes() {
				text += " " + names[axis]
			}
			got = append(got, text)
		}
		assert.Equal(t, want, strings.Join(got, "; "), header)
	}
}

func TestParts(t *testing.T) {
	for header, want := range map[string][]int{
		"lat,lat_dir,lon,lon_dir,wind_dir":                        {1, 3},
		"lat_deg,lat_min,NS,lon_deg,lon_min,EW":                   {1, 2, 4, 5},
		"GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef": {1, 3},
		"lat,lon,lat_min,lat_max,news":                            nil,
		"x,y,ns":                                                  nil,
	} {
		names := strings.Split(header, ",")
		p, ok := place.Find(names)
		assert.True(t, ok, header)
		assert.Equal(t, want, place.Parts(names, p), header)
	}
}

func TestAxis(t *testing.T) {
	p := place.Place{East: 5, North: 6, Height: 7}
	for name, want := range map[string]int{"lng": 5, "X": 5, "ra": 5, "Latitude (deg)": 6, "northing": 6, "alt": 7, "depth": -1, "to_lon": -1, "": -1} {
		assert.Equal(t, want, p.Axis(name), name)
	}
}
