package geopackage

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"

	"github.com/ncruces/go-sqlite3"
	"github.com/ncruces/go-sqlite3/util/ioutil"
	"github.com/ncruces/go-sqlite3/vfs/readervfs"

	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// maxMemory is SQLite's limit. It holds a few pages and one row.
const maxMemory = 1 << 30

// A database is SQLite on a file, until that is closed.
type database struct {
	file *stream.File
	conn *sqlite3.Conn
}

func connect(f *stream.File) (_ *database, err error) {
	db := &database{file: f}
	defer db.guard(&err)
	address, err := addressOf(f)
	if err != nil {
		return nil, err
	}
	if db.conn, err = sqlite3.OpenContext(sqlite3.WithMaxMemory(f.Context(), maxMemory), address); err != nil {
		return nil, err
	}
	f.Defer(func() { _ = db.conn.Close() })
	db.conn.SetInterrupt(f.Context())
	// A view is a query that comes with the file, and one that recurs may never end.
	return db, cmp.Or(db.conn.Exec("PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON; PRAGMA busy_timeout = 5000"),
		db.conn.SetAuthorizer(func(action sqlite3.AuthorizerActionCode, _, _, _, _ string) sqlite3.AuthorizerReturnCode {
			if action == sqlite3.AUTH_RECURSIVE {
				return sqlite3.AUTH_DENY
			}
			return sqlite3.AUTH_OK
		}))
}

// addressOf returns the URI by which SQLite finds f. Opened in the usual way, it
// may create files beside the one that it reads. So that is left for when a
// writer has some of the content in such files.
func addressOf(f *stream.File) (string, error) {
	if path, err := filepath.EvalSymlinks(f.Name); err == nil && f.OnDisk() && (holdsAnything(path+"-wal") || holdsAnything(path+"-journal")) {
		return "file:" + (&url.URL{Path: filepath.ToSlash(path)}).EscapedPath() + "?mode=ro", nil
	}
	if log, _ := f.Beside("gpkg-wal"); log != nil && log.Buffered() > 0 {
		f.Note("any changes that are still in %q are left out; to have them, unpack both files", log.Name)
	}
	content, err := f.Random()
	if err != nil {
		return "", err
	}
	name := fmt.Sprintf("hortree-%p", f)
	readervfs.Create(name, ioutil.NewSizeReaderAt(content))
	f.Defer(func() { readervfs.Delete(name) })
	return "file:" + name + "?vfs=reader", nil
}

func holdsAnything(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() > 0
}

// guard turns whatever goes wrong inside SQLite into an error about the data.
func (db *database) guard(err *error) {
	if cause := recover(); cause != nil { // as when it is out of memory
		*err = fmt.Errorf("%w: %v", sqlite3.NOMEM, cause)
	}
	var code sqlite3.ErrorCode
	switch {
	case *err == nil:
	case db.file.Context().Err() != nil:
		*err = db.file.Context().Err()
	case errors.As(*err, &code):
		*err = table.Errorf("the GeoPackage is damaged, cut short or not supported: %v", *err)
	}
}

// prepare returns a query, which lasts as long as the file.
func (db *database) prepare(sql string) (*sqlite3.Stmt, error) {
	query, _, err := db.conn.Prepare(sql)
	if err == nil {
		db.file.Defer(func() { _ = query.Close() })
	}
	return query, err
}

// texts returns the rows of a query about the file's tables.
func (db *database) texts(sql string) (rows [][]string, _ error) {
	query, err := db.prepare(sql)
	if err != nil {
		return nil, err
	}
	for size := 0; query.Step(); {
		row := make([]string, query.ColumnCount())
		for i := range row {
			row[i] = query.ColumnText(i)
			size += len(row[i]) + 16
		}
		if rows = append(rows, row); size > 16*table.MaxHeader {
			return nil, table.Errorf("the list of layers is longer than the limit of %d MiB", 16*table.MaxHeader>>20)
		}
	}
	return rows, query.Err()
}
