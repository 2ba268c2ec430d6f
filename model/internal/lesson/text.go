package lesson

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A Text is words with figures among them.
type Text []Piece

// A Piece is either Words or a Figure.
type Piece struct {
	Words  string
	Figure *Figure
}

// A Figure is a cell of a table, or arithmetic on such cells.
type Figure struct {
	Line int
	// Sum is the arithmetic. If it is nil, the next fields find the cell.
	Sum Text
	// View and Table are empty for those on show.
	View, Table, Column string
	Picks               []Pick
	// Nth counts from 1 among the rows picked. It is 0 if not given, or [Last].
	Nth int
	// Format is nil to write the figure as its table does.
	Format *Format
}

// Last stands for the last row picked.
const Last = -1

// A Pick keeps the rows in which a column has a value.
type Pick struct{ Column, Value string }

// A Format is written as a picture: 0.00 or 0%.
type Format struct {
	Decimals int
	Percent  bool
}

var (
	isName    = regexp.MustCompile(`^[a-z]\w*$`).MatchString
	cellName  = regexp.MustCompile(`^(?:([a-z]\w*):)?(?:([\w-]+)\.)?(.+)$`)
	picture   = regexp.MustCompile(`^0(?:\.(0{1,9}))?(%?)$`)
	errBraces = errors.New(`a figure opens with { and closes with } on one line; write \{ or \} for the brace itself`)
)

func parseText(source string, line int) (Text, error) {
	var text Text
	for source != "" {
		at := strings.IndexAny(source, "{}")
		if at < 0 {
			return append(text, Piece{Words: source}), nil
		}
		if words, escaped := strings.CutSuffix(source[:at], `\`); escaped {
			text, source = append(text, Piece{Words: words + source[at:at+1]}), source[at+1:]
			continue
		}
		if at > 0 {
			text, source = append(text, Piece{Words: source[:at]}), source[at:]
		}
		end := closing(source)
		if end < 0 {
			return nil, errBraces
		}
		figure, err := parseFigure(strings.TrimSpace(source[1:end]), line)
		if err != nil {
			return nil, err
		}
		text, source = append(text, Piece{Figure: figure}), source[end+1:]
	}
	return text, nil
}

// closing finds the brace that matches the one at the start, or gives −1.
func closing(source string) int {
	const deepest = 4
	depth := 0
	for at, r := range source {
		switch r {
		case '{':
			depth++
		case '}':
			depth--
		}
		if depth == 0 {
			return at
		}
		if depth < 0 || depth > deepest {
			break
		}
	}
	return -1
}

func parseFigure(source string, line int) (f *Figure, err error) {
	f = &Figure{Line: line}
	if bar := strings.LastIndex(source, "|"); bar > strings.LastIndexAny(source, `}'"`) {
		match := picture.FindStringSubmatch(strings.TrimSpace(source[bar+1:]))
		if match == nil {
			return nil, fmt.Errorf("{%s}: after |, write a format such as 0, 0.00 or 0%%", source)
		}
		f.Format, source = &Format{len(match[1]), match[2] != ""}, source[:bar]
	}
	if sum, isSum := strings.CutPrefix(source, "="); isSum {
		if f.Sum, err = parseText(strings.TrimSpace(sum), line); err == nil && f.Sum == nil {
			err = errors.New("write arithmetic after =, as in {= 1 - {survival}}")
		}
		return f, err
	}
	words, err := split(source)
	if err != nil {
		return nil, err
	}
	if len(words) == 0 || words[0] == "" {
		return nil, errors.New("name a column between the braces, as in {km.survival time=6.5}")
	}
	name := cellName.FindStringSubmatch(words[0])
	f.View, f.Table, f.Column = name[1], name[2], name[3]
	for _, word := range words[1:] {
		if err := f.pick(word); err != nil {
			return nil, fmt.Errorf("{%s}: %w", source, err)
		}
	}
	return f, nil
}

func (f *Figure) pick(word string) error {
	column, value, byValue := strings.Cut(word, "=")
	nth, err := strconv.Atoi(strings.TrimPrefix(word, "#"))
	switch {
	case byValue:
		f.Picks = append(f.Picks, Pick{column, value})
	case word == "#last":
		f.Nth = Last
	case strings.HasPrefix(word, "#") && err == nil && nth > 0:
		f.Nth = nth
	default:
		return fmt.Errorf("%q picks no row; write COLUMN=VALUE, #3 or #last", word)
	}
	return nil
}

// split cuts a line into words as a POSIX shell would, and expands nothing.
func split(line string) (words []string, err error) {
	var word strings.Builder
	var quote rune
	var begun, escaped bool
	for _, r := range line + " " {
		switch {
		case escaped:
			if quote != 0 && !strings.ContainsRune("\"\\$`", r) {
				word.WriteByte('\\')
			}
			word.WriteRune(r)
			escaped = false
		case r == '\\' && quote != '\'':
			escaped, begun = true, true
		case r == quote:
			quote = 0
		case quote == 0 && (r == '\'' || r == '"'):
			quote, begun = r, true
		case quote != 0 || r != ' ' && r != '\t':
			word.WriteRune(r)
			begun = true
		case begun:
			words, begun = append(words, word.String()), false
			word.Reset()
		}
	}
	if begun {
		return nil, errors.New("a quotation mark is not closed, or the line ends on a backslash")
	}
	return words, nil
}
