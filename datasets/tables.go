package datasets

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/delimited"
	"github.com/riskset/riskset/datasets/internal/excel"
	"github.com/riskset/riskset/datasets/internal/parallel"
	"github.com/riskset/riskset/datasets/internal/parquet"
	"github.com/riskset/riskset/datasets/internal/table"
)

// tableReader is the reader for a format with one table.
func tableReader(format string, read func([]byte) (table.Table, error)) reader {
	return func(in *input, _ context.Context, data []byte) (*Frame, error) {
		t, err := read(data)
		if err != nil {
			return nil, err
		}
		return in.tableFrame(t, format)
	}
}

// partsReader is the reader for a format that may hold several tables, each called a noun.
func partsReader(format, noun string, read func([]byte) ([]table.Part, error)) reader {
	return func(in *input, _ context.Context, data []byte) (*Frame, error) {
		parts, err := read(data)
		if err != nil {
			return nil, err
		}
		names := make([]string, len(parts))
		for i, part := range parts {
			names[i] = part.Name
		}
		i, err := choose(noun, "object", in.Object, names, names)
		if err != nil {
			return nil, err
		}
		t, err := parts[i].Read()
		if err != nil {
			return nil, err
		}
		described := format
		if len(parts) > 1 {
			described += ", " + noun + " " + shorten(names[i])
		}
		f, err := in.tableFrame(t, described)
		if err == nil {
			f.contents = newContents(noun, names, i)
		}
		return f, err
	}
}

func newContents(noun string, names []string, chosen int) Contents {
	shown := slices.Clone(names)
	distinct(shown)
	return Contents{noun, shown, shown[chosen]}
}

// choose returns the place in all of the wanted name. If none is wanted, it asks among the likely ones.
func choose(noun, flag, wanted string, all, likely []string) (int, error) {
	shown := slices.Clone(all)
	distinct(shown)
	if wanted = Clean(wanted); wanted != "" {
		if i := slices.Index(shown, wanted); i >= 0 {
			return i, nil
		}
		if i := slices.IndexFunc(shown, func(name string) bool { return strings.EqualFold(cell.Trim(name), cell.Trim(wanted)) }); i >= 0 {
			return i, nil
		}
		return 0, fmt.Errorf("there is no %s %s; give --%s one of %s", noun, quote(wanted), flag, list(shown, "or"))
	}
	var offered []string
	for i, name := range all {
		if len(likely) == len(all) || len(likely) == 0 || slices.Contains(likely, name) {
			offered = append(offered, shown[i])
		}
	}
	switch len(offered) {
	case 0:
		return 0, errors.New("the file is empty")
	case 1:
		return slices.Index(shown, offered[0]), nil
	}
	return 0, &Question{
		Text:    fmt.Sprintf("the file holds the %ss %s; choose one with --%s", noun, list(offered, "and"), flag),
		Prompt:  "Which " + noun + "?",
		Answers: answersFor(flag, "%s", offered),
	}
}

func (in *input) tableFrame(t table.Table, format string) (*Frame, error) {
	declared, _ := encodingNamed(t.Encoding) // nil if there is none, or it is unknown
	names := make([]string, len(t.Columns))
	for i := range t.Columns {
		c := &t.Columns[i]
		c.Name, c.Label = in.decodeString(c.Name, declared), in.decodeString(c.Label, declared)
		for k, level := range c.Levels {
			c.Levels[k] = in.decodeString(level, declared)
		}
		for value, label := range c.ValueLabels {
			if !utf8.ValidString(label) {
				c.ValueLabels[value] = in.decodeString(label, declared)
			}
		}
		names[i] = c.Name
	}
	f, err := in.storedFrame(format, names, t.Rows, t.Skipped)
	if err != nil {
		return nil, err
	}
	f.read = func(_ context.Context, places []int) ([]table.Column, error) {
		columns := make([]table.Column, len(places))
		for k, i := range places {
			columns[k], t.Columns[i] = t.Columns[i], table.Column{}
		}
		return columns, nil
	}
	return f, nil
}

// decodeString reads text that is not UTF-8 in the code page that the user names, or the file does, or else by a guess.
func (in *input) decodeString(text string, declared encoding.Encoding) string {
	if utf8.ValidString(text) {
		return text
	}
	if declared != nil && in.encoding == nil {
		if decoded, err := declared.NewDecoder().String(text); err == nil && !strings.ContainsRune(decoded, utf8.RuneError) {
			return decoded
		}
	}
	legacy, _ := in.legacyEncoding()
	if decoded, err := legacy.NewDecoder().String(text); err == nil && isLegacy([]byte(text)) {
		return decoded
	}
	return text
}

// storedFrame makes the frame of a format that stores numbers as numbers.
func (in *input) storedFrame(format string, names []string, rows int, skipped []string) (*Frame, error) {
	f, err := newFrame(in.name, format, names, rows)
	if err != nil {
		return nil, err
	}
	if f.style.mark = in.mark; len(skipped) > 0 {
		f.notes = append(f.notes, Note{"columns_skipped", "Skipped " + list(skipped, "and") + ": only columns with one number, word or date to a row are read."})
	}
	return f, nil
}

func (in *input) readParquet(_ context.Context, data []byte) (*Frame, error) {
	file, err := parquet.Open(data)
	if err != nil {
		return nil, err
	}
	f, err := in.storedFrame("Parquet", file.Names, file.Rows, file.Skipped)
	if err != nil {
		return nil, err
	}
	f.read = func(ctx context.Context, places []int) ([]table.Column, error) {
		columns := make([]table.Column, len(places))
		return columns, parallel.Each(ctx, len(places), func(k int) (err error) {
			columns[k], err = file.Column(ctx, places[k])
			return err
		})
	}
	return f, nil
}

func (in *input) readWorkbook(ctx context.Context, data []byte, files []*zip.File) (*Frame, error) {
	// The library takes a damaged sheet for a shorter one, so check each part's sum first.
	for _, file := range files {
		r, err := file.Open()
		if err == nil {
			_, err = io.Copy(io.Discard, r)
		}
		if err != nil {
			return nil, table.ErrCorrupt
		}
	}
	book, err := excel.Open(data)
	if err != nil {
		return nil, err
	}
	all, tables, err := book.Sheets(ctx)
	if err != nil {
		return nil, err
	}
	i, err := choose("sheet", "sheet", in.Sheet, all, tables)
	if err != nil {
		return nil, err
	}
	text, err := book.CSV(ctx, all[i])
	if err != nil {
		return nil, err
	}
	file, err := delimited.Open(ctx, text, delimited.Options{Separator: ',', Mark: cell.Point})
	if err != nil {
		return nil, err
	}
	f, err := in.textFrame(file, "Excel, sheet "+shorten(all[i]))
	if err != nil {
		return nil, err
	}
	f.contents = newContents("sheet", all, i)
	// Stored numbers have points, and tell nothing of how those typed as text are written.
	if f.style = (numberStyle{mark: in.mark}); in.Sheet == "" && len(all) > 1 {
		f.notes = append(f.notes, Note{"sheet_chosen", fmt.Sprintf("Of %s only %s holds a table in view, so it was read; --sheet names another.", counted(len(all), "sheet"), quote(all[i]))})
	}
	return f, nil
}
