// Package table is what every format's reader presents: columns, and chunks
// of rows that can be decoded apart from each other.
package table

// Limits on any input, far above real use.
const (
	MaxRecord  = 4 << 20 // bytes in a record
	MaxShape   = 1 << 30 // bytes in a record that holds a geometry
	MaxHeader  = 1 << 20 // bytes in a NumPy or PLY header, or in comments above a table
	MaxColumns = 4096
	MaxDepth   = 128 // of nested values
)

// ChunkBytes is the size that chunks aim for: large enough to make handing
// them between goroutines cheap, small enough to stay in cache.
const ChunkBytes = 128 << 10

// A Column describes one cell of every row.
type Column struct {
	Name string // empty if the file gives none
	Type Type   // as the file declares it; Null if it does not
	// Geometry names the geometry of which this column is an axis.
	Geometry string
	// CRS is the coordinate reference system that the file declares for it.
	CRS string
	// WKB declares that the cells, which are Binary, are geometries. The column
	// is then replaced by one for each axis.
	WKB bool
	// Spherical declares that the geometry's edges follow great circles.
	Spherical bool
	// Single declares that the cells are lists of float32, as JSON.
	Single bool
	// Label marks a column that is never guessed to be an axis.
	Label bool
	// Unkept marks a column that is kept only if it is named.
	Unkept bool
	// Coarse marks Parquet's FLOAT16, which is rarely meant as a coordinate
	// where a table has finer numbers.
	Coarse bool
}

// A Head describes a table.
type Head struct {
	Columns []Column
	// Point lists the columns that the format itself says are the point.
	Point []int
	// Axes names them instead, and ID and Boxes name the columns of ids and of
	// bounds, if the file is an exported index.
	Axes, Boxes []string
	ID          string
	// Primary names the main one of the columns of WKB. The default is the first.
	Primary string
	// LAS is the header of a LAS file, with the records that describe its points.
	LAS []byte
	// Cloud marks a point cloud, whose other columns are rarely wanted.
	Cloud bool
	// Sparse says that each record names its own values, and so may leave some out.
	Sparse bool
	// Delimiter separates the fields of delimited text, and is 0 otherwise.
	Delimiter byte
	// Warnings tell the user what was assumed.
	Warnings []error
}

// A Source is one open file.
type Source interface {
	Head() Head
	// Next returns the next chunk, or io.EOF. Chunks do not depend on the
	// source or each other, so they may be scanned on other goroutines.
	Next() (Chunk, error)
}

// A Growing source may have columns that its first records do not show.
type Growing interface {
	// Expect adds a column for name and reports whether it might yet appear.
	// It must not be called once chunks are being scanned elsewhere.
	Expect(name string) bool
}

// A Columnar source can save the work of reading columns that nobody wants.
type Columnar interface {
	// Project allows the cells of all other columns to be null in later chunks.
	Project(columns []int)
}

// A Concluding source has something to tell once it has been read.
type Concluding interface {
	// Conclusion returns a note for the user, or nil.
	Conclusion() error
}

// A Row is one record, valid during the call that receives it.
type Row struct {
	Cells []Cell
	Line  int64  // 0 in binary formats
	Bad   error  // why the record cannot be a point, if so
	Extra []byte // the name of a value that has no column
	Note  error  // what was assumed in order to read the record
}

// A Chunk is a run of consecutive rows.
type Chunk interface {
	// Scan calls visit for each row until it returns false. It can be repeated.
	Scan(visit func(*Row) bool) error
	// Size returns about how many bytes of input the chunk holds.
	Size() int
	// Release gives up the chunk's memory.
	Release()
}

// Points are ids and row-major coordinates.
type Points struct {
	Coords    []float64
	IDs       []uint64
	FirstLine int64 // of points on consecutive lines; 0 in binary formats
}

// A Dense chunk has a fast path for rows of plain numbers.
type Dense interface {
	// Decode appends the given columns of every row to the empty dst, and the
	// column id unless it is negative. It returns false if any row needs a
	// closer look, and Scan then decides.
	Decode(dst *Points, columns []int, id int, decimal byte) bool
}
