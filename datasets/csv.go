package datasets

import (
	"context"
	"fmt"
	"strings"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/delimited"
	"github.com/riskset/riskset/datasets/internal/table"
)

// readText opens delimited text in any encoding.
func (in *input) readText(ctx context.Context, data []byte) (*Frame, error) {
	data, encoding, err := in.decodeText(data)
	if err != nil {
		return nil, err
	}
	file, err := delimited.Open(ctx, data, delimited.Options{Mark: in.mark})
	if err != nil {
		return nil, err
	}
	return in.textFrame(file, textFormat(file, encoding))
}

func textFormat(file *delimited.File, encoding string) string {
	var format []string
	switch file.Separator {
	case 0, ',':
		format = []string{"CSV"}
	case '\t':
		format = []string{"TSV"}
	case ' ':
		format = []string{"text", "space separated"}
	default:
		format = []string{"CSV", string(file.Separator) + " separated"}
	}
	if file.Mark == cell.Comma {
		format = append(format, "decimal comma")
	}
	if encoding != "" {
		format = append(format, encoding)
	}
	return strings.Join(format, ", ")
}

func (in *input) textFrame(file *delimited.File, format string) (*Frame, error) {
	f, err := newFrame(in.name, format, file.Names, file.Rows)
	if err != nil {
		return nil, err
	}
	f.style = numberStyle{mark: file.Mark, given: in.mark != 0, separator: file.Separator}
	f.sample, f.line, f.notes = file.Sample, file.Line, layoutNotes(file)
	label := func(place int) string {
		if place < len(file.Units) && strings.Trim(file.Units[place], "-=:+ ") != "" {
			return file.Units[place]
		}
		return ""
	}
	f.read = func(ctx context.Context, places []int) ([]table.Column, error) {
		columns, err := file.Columns(ctx, places)
		for k := range columns {
			columns[k].Label = label(places[k])
		}
		return columns, err
	}
	f.markedColumns = map[string]*Column{}
	f.readMarked = func(ctx context.Context, place int) (*Column, error) {
		values, bounds, err := file.Marked(ctx, place)
		if values == nil {
			return nil, err
		}
		return &Column{Name: f.names[place], Label: label(place), Values: values, bounds: bounds}, nil
	}
	return f, nil
}

func layoutNotes(file *delimited.File) []Note {
	var notes []Note
	var skipped []string
	for _, kind := range []struct {
		lines int
		noun  string
	}{
		{file.Skipped.Title, "title line"}, {file.Skipped.Units, "unit line"}, {file.Skipped.Blank, "blank line"},
		{file.Skipped.Comment, "comment line"}, {file.Skipped.Header, "repeated header"}, {file.Skipped.Footer, "footer line"},
	} {
		if kind.lines > 0 {
			skipped = append(skipped, counted(kind.lines, kind.noun))
		}
	}
	if len(skipped) > 0 {
		notes = append(notes, Note{"lines_skipped", "Skipped " + list(skipped, "and") + "."})
	}
	if file.ShortRows > 0 {
		notes = append(notes, Note{"short_rows", fmt.Sprintf("In %s there are fewer values than column names; the last columns count as blank there.", counted(file.ShortRows, "row"))})
	}
	if file.Headless {
		notes = append(notes, Note{"no_header", "The file has no header, so its columns are named column1, column2 and so on."})
	}
	return notes
}
