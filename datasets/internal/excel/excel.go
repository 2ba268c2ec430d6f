// Package excel writes a sheet of an .xlsx workbook as CSV, a line to a row, so that the reader
// of text can find its header and types.
package excel

import (
	"bytes"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/table"
)

// headRows is how many rows are looked at to tell what a sheet or a column holds.
const headRows = 300

// A Workbook is an opened file. It is all in memory, and needs no closing.
type Workbook struct{ file *excelize.File }

// Open reads a workbook.
func Open(data []byte) (w Workbook, err error) {
	defer table.Guard(&err)
	// With the two limits equal, the library writes no temporary files.
	w.file, err = excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: int64(table.MaxUnpacked()), UnzipXMLSizeLimit: int64(table.MaxUnpacked())})
	if err != nil {
		return w, table.ErrCorrupt
	}
	return w, nil
}

// Sheets lists all sheets, and those that are visible and hold rows of numbers.
func (w Workbook) Sheets(ctx context.Context) (all, tables []string, err error) {
	defer table.Guard(&err)
	all = w.file.GetSheetList()
	for _, name := range all {
		numeric, wide := 0, 0
		// A sheet that cannot be read, such as a chart, is no table.
		_ = w.each(ctx, name, true, func(row int, cells []string) bool {
			if slices.ContainsFunc(cells, func(text string) bool { return text != "" && text[0]-'0' <= 9 }) {
				numeric++
			}
			if len(cells) > 1 {
				wide++
			}
			return row < headRows
		})
		if visible, _ := w.file.GetSheetVisible(name); visible && numeric > 1 && wide > 1 {
			tables = append(tables, name)
		}
	}
	return all, tables, ctx.Err()
}

// each visits a sheet's rows, as stored or as shown, until visit returns false.
func (w Workbook) each(ctx context.Context, sheet string, stored bool, visit func(row int, cells []string) bool) error {
	rows, err := w.file.Rows(sheet)
	if err != nil {
		return table.ErrCorrupt
	}
	for row := 0; rows.Next() && ctx.Err() == nil; row++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: stored})
		if err != nil || row > excelize.TotalRows {
			return table.ErrCorrupt
		}
		if !visit(row, cells) {
			break
		}
	}
	if rows.Error() != nil || rows.Close() != nil {
		return table.ErrCorrupt
	}
	return ctx.Err()
}

// CSV returns a sheet with its numbers in full and its dates as 2021-03-04.
func (w Workbook) CSV(ctx context.Context, sheet string) (text []byte, err error) {
	defer table.Guard(&err)
	var shown [][]string
	if err := w.each(ctx, sheet, false, func(row int, cells []string) bool { shown = append(shown, cells); return row < headRows }); err != nil {
		return nil, err
	}
	epoch := float64(cell.ExcelEpoch)
	if properties, err := w.file.GetWorkbookProps(); err == nil && properties.Date1904 != nil && *properties.Date1904 {
		epoch += 1462
	}
	// A date is a number that is shown as one. Below the first rows, a column keeps the habit that it had last.
	isDate := map[int]bool{}
	var lines []line
	size, width := 0, 0
	err = w.each(ctx, sheet, true, func(row int, cells []string) bool {
		for i, stored := range cells {
			serial, err := strconv.ParseFloat(stored, 64)
			if err == nil && row < len(shown) && i < len(shown[row]) {
				_, isDate[i] = cell.ParseDate(shown[row][i])
				isDate[i] = isDate[i] && strings.Trim(shown[row][i], "0123456789") != ""
			}
			if err == nil && isDate[i] {
				cells[i] = cell.FormatDate(serial + epoch)
			}
		}
		lines = append(lines, line{join(cells), max(1, len(cells))})
		size, width = size+len(lines[row].text), max(width, len(cells))
		return size+len(lines)*width <= table.MaxUnpacked()
	})
	if err == nil && size+len(lines)*width > table.MaxUnpacked() {
		err = table.TooLarge()
	}
	if err != nil {
		return nil, err
	}
	for _, l := range lines {
		text = append(append(append(text, l.text...), strings.Repeat(",", max(0, width-l.fields))...), '\n')
	}
	return text, nil
}

type line struct {
	text   string
	fields int
}

func join(cells []string) string {
	for i, text := range cells {
		if strings.ContainsAny(text, "\r\n") {
			text = strings.Join(strings.Fields(text), " ")
		}
		if cells[i] = text; strings.ContainsAny(text, `,"#`) {
			cells[i] = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
	}
	return strings.Join(cells, ",")
}
