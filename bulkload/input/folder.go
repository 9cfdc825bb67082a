package input

import (
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/layer"
	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/message"
)

// listFolder returns the data files in a folder and below it, in the order of
// their paths. If a layer is wanted, and some files are called so, it returns those.
func listFolder(root, want string) ([]entry, error) {
	var byRank [layer.Likely + 1][]entry
	var walk func(folder string, depth int) error
	walk = func(folder string, depth int) error {
		children, err := os.ReadDir(filepath.Join(root, folder))
		switch has := func(name string) bool {
			return slices.ContainsFunc(children, func(c fs.DirEntry) bool { return c.Name() == name })
		}; {
		case err != nil:
			return err
		case has(geodatabaseMark):
			byRank[layer.Likely] = append(byRank[layer.Likely], entry{path: filepath.Join(root, folder), layer: want})
			return nil
		case has("_delta_log") || has(".hoodie"):
			return table.Errorf("%s is a Delta Lake or Hudi table, whose files also hold rows that were deleted; write it out as plain Parquet", filepath.Join(root, folder))
		case depth > table.MaxDepth/4: // short of the system's limit on links in a path
			return table.Errorf("%s: folders are nested deeper than the limit of %d; do links form a loop?", root, table.MaxDepth/4)
		}
		for _, child := range children {
			name := path.Join(folder, child.Name())
			if isHidden(child.Name()) {
				continue
			}
			info, err := os.Stat(filepath.Join(root, name)) // which follows a link
			if err == nil && info.IsDir() {
				err = walk(name, depth+1)
			} else if rank := rankMember(name); err == nil && info.Mode().IsRegular() {
				byRank[rank] = append(byRank[rank], entry{path: filepath.Join(root, name), layer: want, size: info.Size(), labels: partitionsOf(folder)})
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	if err := walk("", 0); err != nil {
		return nil, err
	}
	return chooseFiles(root, want, byRank[layer.Likely], byRank[layer.Possible])
}

// chooseFiles takes the files whose extensions say that they hold data, or else those that may.
func chooseFiles(root, want string, likely, possible []entry) ([]entry, error) {
	named := slices.DeleteFunc(slices.Concat(likely, possible), func(e entry) bool {
		stem, _ := stream.SplitName(filepath.Base(e.path))
		return want == "" || !strings.EqualFold(stem, want)
	})
	switch {
	case len(named) > 0:
		return named, nil
	case len(likely)+len(possible) == 0:
		return nil, table.Errorf("%s is a folder with no data files in it", root)
	case len(likely) == 0:
		return possible, nil
	case len(possible) > 0:
		likely[0].notes = []error{fmt.Errorf("files in %q whose names are not those of data are left out: %d, such as %q", root, len(possible), possible[0].path)}
	}
	// Other programs take each Shapefile in a folder for a layer.
	if len(likely) > 1 && slices.ContainsFunc(likely, func(e entry) bool { return extension(e.path) == "shp" }) {
		likely[0].notes = append(likely[0].notes, message.Errorf("all %d data files in %q are read as one table; %v chooses one", len(likely), root, option.Layer))
	}
	return likely, nil
}

// A label is a column that has one value throughout a file.
type label struct {
	name  string
	value table.Cell
}

// partitionsOf returns the columns that a path such as year=2024/zone=1 stands for.
func partitionsOf(folder string) (labels []label) {
	unescape := func(text string) string {
		if plain, err := url.PathUnescape(text); err == nil {
			return plain
		}
		return text
	}
	for part := range strings.SplitSeq(folder, "/") {
		if name, value, ok := strings.Cut(part, "="); ok && name != "" {
			l := label{name: unescape(name)}
			if value != "" && value != "__HIVE_DEFAULT_PARTITION__" {
				l.value = table.Cell{Type: table.Field, Text: []byte(unescape(value))}
			}
			labels = append(labels, l)
		}
	}
	return labels
}

// A labelled source has further columns after those of its file.
type labelled struct {
	table.Source
	head  table.Head
	at    int // the first of them
	cells []table.Cell
}

// withLabels adds to src the labels for which it has no column itself.
func withLabels(src table.Source, labels []label) table.Source {
	l := &labelled{Source: src, head: src.Head()}
	l.at, l.head.Columns = len(l.head.Columns), slices.Clone(l.head.Columns)
	for _, label := range labels {
		if !slices.ContainsFunc(l.head.Columns, func(c table.Column) bool { return c.Name == label.name }) {
			l.head.Columns, l.cells = append(l.head.Columns, table.Column{Name: label.name, Label: true}), append(l.cells, label.value)
		}
	}
	if len(l.cells) == 0 {
		return src
	}
	return l
}

func (l *labelled) Head() table.Head { return l.head }

func (l *labelled) Expect(name string) bool {
	growing, ok := l.Source.(table.Growing)
	return ok && growing.Expect(name)
}

func (l *labelled) Project(columns []int) {
	if columnar, ok := l.Source.(table.Columnar); ok {
		columnar.Project(columns)
	}
}

func (l *labelled) Conclusion() error {
	if concluding, ok := l.Source.(table.Concluding); ok {
		return concluding.Conclusion()
	}
	return nil
}

func (l *labelled) Next() (table.Chunk, error) {
	chunk, err := l.Source.Next()
	if err != nil {
		return nil, err
	}
	return labelledChunk{chunk, l}, nil
}

type labelledChunk struct {
	table.Chunk
	source *labelled
}

func (c labelledChunk) Scan(visit func(*table.Row) bool) error {
	var wide table.Row
	return c.Chunk.Scan(func(row *table.Row) bool {
		at := min(c.source.at, len(row.Cells))
		cells := append(append(append(wide.Cells[:0], row.Cells[:at]...), c.source.cells...), row.Cells[at:]...)
		wide = *row
		wide.Cells = cells
		return visit(&wide)
	})
}
