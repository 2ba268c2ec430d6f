// Package xport reads SAS transport files (.xpt), versions 5 and 8.
package xport

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/table"
	"github.com/riskset/riskset/datasets/internal/wire"
)

// A file is a series of 80-byte cards, in sections that header cards open.
const (
	cardBytes  = 80
	headerCard = "HEADER RECORD*******"
)

// epoch is 1960-01-01 in days since 1970-01-01.
const epoch = -3653

type variable struct {
	name, label, format string
	isText              bool
	width, offset       int
}

type file struct{ wire.Reader }

// Is reports whether data begin as a transport file does.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte(headerCard+"LIB")) }

// Read returns the library's members.
func Read(data []byte) ([]table.Part, error) {
	f := file{wire.Reader{Rest: data, Order: binary.BigEndian}}
	f.Require(len(data)%cardBytes == 0)
	f.Bytes(3 * cardBytes)
	var members []table.Part
	for len(members) == 0 || len(f.Rest) > 0 {
		members = append(members, f.member())
	}
	return members, f.Err
}

// header reads a header card, and returns its 32 bytes of figures.
func (f *file) header(kind string) string {
	f.Expect(headerCard + kind)
	f.Bytes(28 - len(kind))
	return f.Text(32) + strings.Repeat(" ", 32)
}

func (f *file) figure(text string) int {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	f.Require(err == nil)
	return n
}

func (f *file) member() table.Part {
	isLong := bytes.HasPrefix(f.Rest, []byte(headerCard+"MEMBV8"))
	descriptionBytes := f.figure(f.header("MEMB")[26:30])
	f.header("DSC")
	f.Bytes(8)
	nameBytes := 8
	if isLong {
		nameBytes = 32
	}
	name := f.Text(nameBytes)
	f.Bytes(2*cardBytes - 8 - nameBytes)
	n := f.figure(f.header("NAM")[:10])
	f.Require(descriptionBytes >= 136 && n > 0 && n <= table.MaxColumns)
	variables := make([]variable, f.Count(n, descriptionBytes))
	for i := range variables {
		variables[i] = describe(f.Bytes(descriptionBytes), isLong)
	}
	f.Bytes(len(f.Rest) % cardBytes)
	f.readLongLabels(variables)
	f.header("OBS")
	end := 0
	for end < len(f.Rest) && !bytes.HasPrefix(f.Rest[end:], []byte(headerCard+"MEMB")) {
		end += cardBytes
	}
	rows := f.Bytes(end)
	return table.Part{Name: name, Read: func() (table.Table, error) { return readRows(variables, rows) }}
}

func describe(description []byte, isLong bool) variable {
	r := wire.Reader{Rest: description, Order: binary.BigEndian}
	v := variable{isText: r.Size(2) == 2}
	r.Bytes(2)
	v.width = r.Size(2)
	r.Bytes(2)
	v.name, v.label, v.format = r.Text(8), r.Text(40), r.Text(8)
	r.Bytes(20) // more about formats
	v.offset = r.Int32()
	if long := r.Text(32); isLong && long != "" {
		v.name = long
	}
	return v
}

// readLongLabels reads the section that version 8 adds for long labels and formats, if there is one.
func (f *file) readLongLabels(variables []variable) {
	if !bytes.HasPrefix(f.Rest, []byte(headerCard+"LABEL")) {
		return
	}
	hasFormats := bytes.HasPrefix(f.Rest, []byte(headerCard+"LABELV9"))
	figures := strings.Fields(f.header("LABEL") + "0")
	for range f.Count(f.figure(figures[0]), 6) {
		number, nameBytes, labelBytes, formatBytes, informatBytes := f.Size(2), f.Size(2), f.Size(2), 0, 0
		if hasFormats {
			formatBytes, informatBytes = f.Size(2), f.Size(2)
		}
		if !f.Require(number >= 1 && number <= len(variables)) {
			return
		}
		v := &variables[number-1]
		if v.name, v.label = f.Text(nameBytes), f.Text(labelBytes); formatBytes > 0 {
			v.format = f.Text(formatBytes)
		}
		f.Bytes(informatBytes)
	}
	f.Bytes(len(f.Rest) % cardBytes)
}

func readRows(variables []variable, data []byte) (table.Table, error) {
	stride := 0
	for _, v := range variables {
		stride += v.width
	}
	if slices.ContainsFunc(variables, func(v variable) bool {
		return v.width == 0 || v.offset < 0 || v.offset+v.width > stride || !v.isText && v.width > 8
	}) {
		return table.Table{}, table.ErrCorrupt
	}
	// Spaces pad the last card, and may look like rows.
	used := max(len(bytes.TrimRight(data, " ")), len(data)-cardBytes+1, 0)
	t := table.Table{Rows: (used + stride - 1) / stride}
	if t.Rows*stride > len(data) {
		return t, table.ErrCorrupt
	}
	for _, v := range variables {
		c := table.Column{Name: v.name, Label: v.label}
		var dictionary table.Dictionary
		perDay := unitsPerDay(v.format)
		for row := range t.Rows {
			switch field := data[row*stride+v.offset:][:v.width]; {
			case v.isText:
				c.Codes = append(c.Codes, dictionary.Code(wire.Trim(field)))
			case perDay > 0:
				c.Numbers, c.IsDate = append(c.Numbers, number(field)/perDay+epoch), true
			default:
				c.Numbers = append(c.Numbers, number(field))
			}
		}
		c.Levels = dictionary.Levels
		t.Columns = append(t.Columns, c)
	}
	return t, nil
}

// unitsPerDay is 1 for the formats of dates, 86400 for those of date-times, and otherwise 0.
func unitsPerDay(format string) float64 {
	format = strings.ToUpper(format)
	begins := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(format, prefix) })
	}
	switch {
	case begins("DATETIME", "DATEAMPM", "E8601DT", "B8601DT", "IS8601DT"):
		return cell.SecondsPerDay
	case begins("DATE", "YYMMDD", "DDMMYY", "MMDDYY", "E8601DA", "B8601DA", "IS8601DA", "MONYY", "WORDDAT", "WEEKDAT", "JULIAN"):
		return 1
	}
	return 0
}

// number reads IBM's floating point: a sign, a power of 16 biased by 64, and 56 bits of fraction.
// With no fraction, a first byte of ".", "_" or a letter is a missing code.
func number(field []byte) float64 {
	var whole [8]byte
	copy(whole[:], field)
	fraction := binary.BigEndian.Uint64(whole[:]) << 8 >> 8
	if first := whole[0]; fraction == 0 && (first == '.' || first == '_' || first >= 'A' && first <= 'Z') {
		return math.NaN()
	}
	value := math.Ldexp(float64(fraction), 4*(int(whole[0]&0x7f)-64)-56)
	if whole[0] >= 0x80 {
		return -value
	}
	return value
}
