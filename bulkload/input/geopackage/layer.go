package geopackage

import (
	"bytes"
	"slices"
	"strings"

	"github.com/ncruces/go-sqlite3"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/layer"
	"github.com/hortree/hortree/bulkload/input/internal/plugin"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

func init() { plugin.GeoPackage = open }

func open(f *stream.File, want string) (_ table.Source, name string, err error) {
	db, err := connect(f)
	if err != nil {
		return nil, "", err
	}
	defer db.guard(&err)
	layers, err := db.layers()
	if err != nil {
		return nil, "", err
	}
	i, err := layer.Choose(f, layers, want)
	if err != nil {
		return nil, "", err
	}
	source, err := db.rows(layers[i].Name)
	return source, layers[i].Name, err
}

// layers lists the tables of features, and those of attributes, which may hold coordinates too.
func (db *database) layers() (layers []layer.Layer, _ error) {
	if found, err := db.texts("SELECT 1 FROM sqlite_schema WHERE name = 'gpkg_contents'"); err != nil {
		return nil, err
	} else if len(found) == 0 {
		return nil, table.Errorf("this is an SQLite database, but not a GeoPackage; export the table as CSV, or convert it with `ogr2ogr out.gpkg in.sqlite`")
	}
	contents, err := db.texts("SELECT table_name, lower(data_type) FROM gpkg_contents ORDER BY rowid")
	if err != nil {
		return nil, err
	}
	for _, row := range contents {
		rank, isTable := map[string]layer.Rank{"features": layer.Likely, "attributes": layer.Possible, "aspatial": layer.Possible}[row[1]]
		if !isTable {
			continue
		}
		// A layer that cannot be read says so when it is chosen.
		if first, err := db.texts("SELECT 1 FROM " + sqlite3.QuoteIdentifier(printable(row[0])) + " LIMIT 1"); err == nil && len(first) == 0 || row[0] == "layer_styles" {
			rank = layer.Unlikely
		}
		layers = append(layers, layer.Layer{Name: printable(row[0]), Rank: rank})
	}
	if len(layers) == 0 && len(contents) > 0 {
		return nil, table.Errorf("the GeoPackage has no layer of features, only tiles or grids")
	}
	return layers, nil
}

// printable drops the NULs from a name, which SQL cannot quote.
func printable(name string) string { return strings.ReplaceAll(name, "\x00", "") }

// geometryOf returns the name of a layer's column of geometries, or "", and its
// coordinate reference system.
func (db *database) geometryOf(name string) (column, crs string, _ error) {
	if found, err := db.texts("SELECT 1 FROM sqlite_schema WHERE name = 'gpkg_geometry_columns'"); len(found) == 0 {
		return "", "", err
	}
	found, err := db.texts(`SELECT column_name, upper(organization), organization_coordsys_id, definition, srs_id
		FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ` + sqlite3.Quote(name) + " COLLATE NOCASE")
	if len(found) == 0 {
		return "", "", err
	}
	column, organization, number, crs := found[0][0], found[0][1], found[0][2], found[0][3]
	if crs == "undefined" { // what the older WKT cannot say may be in a column that an extension adds
		crs = ""
		if newer, _ := db.texts("SELECT definition_12_063 FROM gpkg_spatial_ref_sys WHERE definition_12_063 != 'undefined' AND srs_id = " +
			sqlite3.Quote(found[0][4])); len(newer) > 0 {
			crs = newer[0][0]
		}
	}
	switch code := organization + ":" + number; {
	case slices.Contains([]string{"NONE:0", "NONE:-1", "GDAL:99999"}, code): // which stand for none
		crs = ""
	case organization != "NONE" && organization != "" && geometry.Code(crs) != code:
		crs = code
	}
	return column, crs, nil
}

// columnTypes are the types that the standard allows, but for those of text and bytes.
var columnTypes = map[string]table.Type{
	"BOOLEAN": table.Bool, "TINYINT": table.Int, "SMALLINT": table.Int, "MEDIUMINT": table.Int, "INT": table.Int, "INTEGER": table.Int,
	"FLOAT": table.Float, "DOUBLE": table.Float, "REAL": table.Float,
}

// rows reads a layer in the order in which it is stored.
func (db *database) rows(name string) (table.Source, error) {
	shapes, crs, err := db.geometryOf(name)
	if err != nil {
		return nil, err
	}
	query, err := db.prepare("SELECT * FROM " + sqlite3.QuoteIdentifier(name))
	if err != nil {
		return nil, err
	}
	var head table.Head
	var plain []int // the columns of the query that are not the geometry, which is
	shapesAt := -1
	for i := range query.ColumnCount() {
		if column := query.ColumnName(i); shapes != "" && strings.EqualFold(column, shapes) {
			shapesAt = i
		} else if column != plugin.OwnKey {
			plain = append(plain, i)
			head.Columns = append(head.Columns, table.Column{Name: column, Type: columnTypes[strings.ToUpper(query.ColumnDeclType(i))]})
		}
	}
	if shapesAt >= 0 {
		head.AddGeometry(crs)
	}
	return db.file.Rows(head, func(add func(*table.Row) bool) (err error) {
		defer db.guard(&err)
		row := table.Row{Cells: make([]table.Cell, len(head.Columns))}
		texts := make([][]byte, len(plain)) // since reading one column may move another's
		for query.Step() {
			for k, i := range plain {
				row.Cells[k] = cell(query, i, head.Columns[k].Type, &texts[k])
			}
			if shapesAt >= 0 {
				row.Cells[len(plain)], row.Bad = unwrap(query.ColumnRawBlob(shapesAt))
			}
			if !add(&row) {
				return nil
			}
		}
		return query.Err()
	}), nil
}

func cell(query *sqlite3.Stmt, i int, declared table.Type, text *[]byte) table.Cell {
	switch query.ColumnType(i) {
	case sqlite3.INTEGER:
		n := uint64(query.ColumnInt64(i))
		if declared == table.Bool && n <= 1 {
			return table.Cell{Type: table.Bool, Bits: n}
		}
		return table.Cell{Type: table.Int, Bits: n}
	case sqlite3.FLOAT:
		return table.FloatCell(query.ColumnFloat(i))
	case sqlite3.TEXT:
		*text = append((*text)[:0], query.ColumnRawText(i)...)
		return table.Cell{Type: table.String, Text: *text}
	case sqlite3.BLOB:
		*text = query.ColumnBlob(i, (*text)[:0])
		return table.Cell{Type: table.Binary, Text: *text}
	}
	return table.Cell{}
}

// unwrap returns the WKB in a geometry. Before it are "GP", a version, flags,
// the number of its system, and a box whose size the flags give.
func unwrap(blob []byte) (table.Cell, error) {
	const headSize, extended = 8, 1 << 5
	boxSizes := [...]int{0, 32, 48, 48, 64}
	if len(blob) == 0 {
		return table.Cell{}, nil
	}
	if len(blob) > headSize && bytes.HasPrefix(blob, []byte("GP\x00")) && blob[3]&extended == 0 {
		if box := int(blob[3] >> 1 & 7); box < len(boxSizes) && len(blob) > headSize+boxSizes[box] {
			return table.Cell{Type: table.Binary, Text: blob[headSize+boxSizes[box]:]}, nil
		}
	}
	return table.Cell{}, table.Errorf("the geometry is damaged, or is not in GeoPackage's standard form")
}
