package edges

import "github.com/hortree/hortree/rtree/shape/internal/geometry"

// A Form is a whole stored form, whose checksum and outline are sound. The zero
// Form is an empty collection.
type Form struct {
	Tree
	Bytes   []byte
	outline []word
}

// Open returns a view of the stored form that data starts with. It reads all of it.
func Open(data []byte) (Form, error) {
	size, err := Size(data)
	if err != nil {
		return Form{}, err
	}
	f := Form{Bytes: aligned(data[:size:size])}
	f.outline = f.view(f.Bytes)
	r := reader{f.outline, f.vertices}
	if headerOf(f.Bytes).checksum != checksum(f.Bytes) || !r.skip(geometry.Collection, 0) || len(r.outline)+len(r.vertices) > 0 {
		return Form{}, ErrDamaged
	}
	return f, nil
}

// Kind returns the kind of the geometry.
func (f *Form) Kind() geometry.Kind {
	if len(f.outline) == 0 {
		return geometry.Collection
	}
	return f.outline[0].kind()
}

// Geometry returns what was given. Its vertices are a view of the form.
func (f *Form) Geometry() geometry.Geometry {
	if len(f.outline) == 0 {
		return geometry.Geometry{Kind: geometry.Collection}
	}
	return (&reader{f.outline, f.vertices}).geometry()
}

// A reader has what is left of an outline and its vertices.
type reader struct {
	outline  []word
	vertices []point
}

// skip passes over one member of a parent, and reports whether it is sound.
func (r *reader) skip(parent geometry.Kind, depth int) bool {
	if len(r.outline) == 0 || depth > geometry.MaxDepth || !parent.Admits(r.outline[0].kind()) {
		return false
	}
	w := r.outline[0]
	if r.outline = r.outline[1:]; w.kind().Chain() {
		if w.stored() > len(r.vertices) || w.kind() == geometry.Dot && w.count() > 1 {
			return false
		}
		r.vertices = r.vertices[w.stored():]
		return true
	}
	for range w.count() {
		if !r.skip(w.kind(), depth+1) {
			return false
		}
	}
	return true
}

func (r *reader) geometry() geometry.Geometry {
	w := r.outline[0]
	g := geometry.Geometry{Kind: w.kind()}
	if r.outline = r.outline[1:]; g.Kind.Chain() {
		g.Vertices, r.vertices = r.vertices[:w.count():w.count()], r.vertices[w.stored():]
		return g
	}
	g.Members = make([]geometry.Geometry, w.count())
	for i := range g.Members {
		g.Members[i] = r.geometry()
	}
	return g
}

// Check returns [ErrDamaged] unless the vertices are finite, every box is tight,
// and the runs have as many edges as the outline.
func (f *Form) Check() error {
	t, edges := f.Tree, 0
	for _, w := range f.outline {
		if w.kind().Chain() && w.count() > 0 {
			edges += w.stored() - 1
		}
	}
	for _, v := range t.vertices {
		t.Damaged = t.Damaged || !v.Finite()
	}
	for i := range t.nodes {
		n, tight := &t.nodes[i], geometry.Nowhere()
		if n.Link == 0 {
			tight, edges = geometry.BoxOf(t.run(n)), edges-len(t.run(n))+1
		} else {
			for _, child := range t.children(n) {
				tight = tight.Join(child.Box)
			}
		}
		if tight != n.Box || t.fencedOff(n, tight) {
			return ErrDamaged
		}
	}
	if t.Damaged || edges != 0 {
		return ErrDamaged
	}
	return nil
}
