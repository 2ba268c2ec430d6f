package output

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/riskset/riskset/model"
)

// appendNumber writes a finite number in full, without an exponent where it is of ordinary size.
func appendNumber(to []byte, x float64) []byte {
	if size := math.Abs(x); size == 0 {
		return append(to, '0')
	} else if size < 1e-6 || size >= 1e21 {
		return strconv.AppendFloat(to, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(to, x, 'f', -1, 64)
}

func infinity(x float64) string {
	if x < 0 {
		return "-Inf"
	}
	return "Inf"
}

func writeCSV(out *bufio.Writer, table *model.Table) {
	writer := csv.NewWriter(out)
	record := make([]string, len(table.Columns))
	for i, column := range table.Columns {
		record[i] = inert(column.Name)
	}
	var digits []byte
	for row := 0; writer.Write(record) == nil && row < table.Rows; row++ {
		for i, column := range table.Columns {
			if column.Text != nil {
				record[i] = inert(column.Text(row))
			} else if x := column.Number(row); math.IsNaN(x) {
				record[i] = ""
			} else if math.IsInf(x, 0) {
				record[i] = infinity(x)
			} else {
				digits = appendNumber(digits[:0], x)
				record[i] = string(digits)
			}
		}
	}
	writer.Flush()
}

// inert keeps a spreadsheet from running text as a formula, by the apostrophe that marks text there.
func inert(text string) string {
	if trimmed := strings.TrimLeft(text, " "); trimmed == "" || !strings.ContainsRune("=+-@\t\r", rune(trimmed[0])) {
		return text
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil && !math.IsInf(x, 0) {
		return text
	}
	return "'" + text
}

const schema = 1

// writeJSON streams the tables, a row to a line, as one may have millions.
func writeJSON(out *bufio.Writer, doc Document, ascii bool) {
	quote := func(text string) string { return quoteJSON(text, ascii) }
	fmt.Fprintf(out, "{\"schema\": %d, \"command\": %s,\n \"tables\": {", schema, quote(doc.Command))
	for t, table := range doc.Tables {
		fmt.Fprintf(out, "%s\n  %s: [", comma(t), quote(table.Name))
		keys := make([]string, len(table.Columns))
		for i, column := range table.Columns {
			keys[i] = strings.Repeat(", ", min(i, 1)) + quote(column.Name) + ": "
		}
		var line []byte
		for row := range table.Rows {
			line = append(append(line[:0], comma(row)...), "\n   {"...)
			for i, column := range table.Columns {
				line = append(line, keys[i]...)
				if column.Text != nil {
					line = append(line, quote(column.Text(row))...)
				} else if x := column.Number(row); math.IsNaN(x) {
					line = append(line, "null"...)
				} else if math.IsInf(x, 0) {
					line = append(line, quote(infinity(x))...)
				} else {
					line = appendNumber(line, x)
				}
			}
			if _, err := out.Write(append(line, '}')); err != nil {
				return
			}
		}
		fmt.Fprint(out, "]")
	}
	fmt.Fprint(out, "},\n \"notes\": [")
	for i, note := range doc.Notes {
		fmt.Fprintf(out, "%s\n  {\"code\": %s, \"text\": %s}", comma(i), quote(note.Code), quote(note.Text))
	}
	fmt.Fprint(out, "]}\n")
}

func comma(index int) string { return ","[:min(index, 1)] }

func quoteJSON(text string, ascii bool) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return `"` + text + `"`
	}
	var quoted bytes.Buffer
	encoder := json.NewEncoder(&quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // any string can be encoded
	var escaped strings.Builder
	for _, r := range strings.TrimSpace(quoted.String()) {
		if r < utf8.RuneSelf || !ascii {
			escaped.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&escaped, `\u%04x`, unit)
		}
	}
	return escaped.String()
}
