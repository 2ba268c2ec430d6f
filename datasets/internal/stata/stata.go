// Package stata reads Stata's .dta files, from Stata 7 on.
package stata

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/table"
	"github.com/riskset/riskset/datasets/internal/wire"
)

// Storage types, as numbered from release 117. Those up to 2045 are strings of that width.
const (
	widestString = 2045
	longString   = 32768
	doubleType   = 65526
	floatType    = 65527
	longType     = 65528
	intType      = 65529
	byteType     = 65530
)

// epoch is 1960-01-01 in days since 1970-01-01.
const epoch = -3653

type variable struct {
	kind                          int
	name, format, labelSet, label string
}

func (v variable) width() int {
	switch v.kind {
	case longString, doubleType:
		return 8
	case floatType, longType:
		return 4
	case intType:
		return 2
	case byteType:
		return 1
	}
	return v.kind
}

type file struct {
	wire.Reader
	release, rows int
	variables     []variable
	data          []byte
	labelSets     map[string]map[float64]string
	// longStrings are kept apart from the rows, by the variable and row where each first stands.
	longStrings map[[2]uint64][]byte
}

// Is reports whether data begin as a .dta file does.
func Is(data []byte) bool {
	return bytes.HasPrefix(data, []byte("<stata_dta>")) ||
		len(data) > 4 && data[0] >= 102 && data[0] <= 115 && (data[1] == 1 || data[1] == 2) && data[2] == 1
}

// Read reads a whole file.
func Read(data []byte) (table.Table, error) {
	f := &file{Reader: wire.Reader{Rest: data, Order: binary.LittleEndian}, labelSets: map[string]map[float64]string{}, longStrings: map[[2]uint64][]byte{}}
	if f.Accept("<stata_dta><header><release>") {
		f.readTagged()
	} else {
		f.readPlain()
	}
	t := table.Table{Rows: f.rows}
	offset, stride := 0, f.rowWidth()
	for i := 0; i < len(f.variables) && f.Err == nil; i++ {
		t.Columns = append(t.Columns, f.column(f.variables[i], offset, stride))
		offset += f.variables[i].width()
	}
	return t, f.Err
}

var errRelease = errors.New("riskset does not read this release of Stata's format; in Stata, use saveold or export delimited")

func (f *file) setSize(columns, rows int) {
	if err := table.CheckSize(rows, columns); err != nil {
		f.Fail(err)
	}
	f.variables, f.rows = make([]variable, f.Count(columns, 1)), rows
}

// texts reads one fixed-width text for each variable.
func (f *file) texts(width int, field func(*variable) *string) {
	for i := range f.variables {
		*field(&f.variables[i]) = f.Text(width)
	}
}

func name(v *variable) *string     { return &v.name }
func format(v *variable) *string   { return &v.format }
func labelSet(v *variable) *string { return &v.labelSet }
func label(v *variable) *string    { return &v.label }

// readPlain reads releases 110 to 115, which have no tags.
func (f *file) readPlain() {
	if f.release = f.Size(1); f.release < 110 || f.release > 115 {
		f.Fail(errRelease)
	}
	if f.Size(1) == 1 {
		f.Order = binary.BigEndian
	}
	f.Bytes(2)
	f.setSize(f.Size(2), f.Size(4))
	f.Bytes(81 + 18) // the data's label and time stamp
	for i := range f.variables {
		f.variables[i].kind = f.plainType(f.Size(1))
	}
	f.texts(33, name)
	f.Bytes(2 * (len(f.variables) + 1)) // the sort order
	if f.release < 114 {
		f.texts(12, format)
	} else {
		f.texts(49, format)
	}
	f.texts(33, labelSet)
	f.texts(81, label)
	for more := true; more; { // characteristics
		more = f.Size(1) != 0
		f.Bytes(f.Int32())
	}
	f.readRows()
	for len(f.Rest) > 0 {
		f.readLabelSet(33)
	}
}

func (f *file) plainType(code int) int {
	letter := strings.IndexByte("bilfd", byte(code))
	switch {
	case f.release == 110 && letter >= 0:
		return byteType - letter
	case f.release == 110:
		return code - 127
	case code > 250:
		return byteType - (code - 251)
	}
	return code
}

// readTagged reads releases 117 to 119.
func (f *file) readTagged() {
	f.release, _ = strconv.Atoi(f.Text(3)) // 0 is refused below
	columnBytes, rowBytes, lengthBytes, nameWidth, formatWidth, labelWidth := 2, 8, 2, 129, 57, 321
	switch f.release {
	case 117:
		rowBytes, lengthBytes, nameWidth, formatWidth, labelWidth = 4, 1, 33, 49, 81
	case 118:
	case 119:
		columnBytes = 4
	default:
		f.Fail(errRelease)
	}
	if f.Expect("</release><byteorder>"); f.Text(3) == "MSF" {
		f.Order = binary.BigEndian
	}
	f.Expect("</byteorder><K>")
	columns := f.Size(columnBytes)
	f.Expect("</K><N>")
	f.setSize(columns, f.Size(rowBytes))
	f.Expect("</N><label>")
	f.Bytes(f.Size(lengthBytes))
	f.Expect("</label><timestamp>")
	f.Bytes(f.Size(1))
	f.Expect("</timestamp></header><map>")
	f.Bytes(14 * 8)
	f.Expect("</map><variable_types>")
	for i := range f.variables {
		f.variables[i].kind = f.Size(2)
	}
	f.Expect("</variable_types><varnames>")
	f.texts(nameWidth, name)
	f.Expect("</varnames><sortlist>")
	f.Bytes(columnBytes * (len(f.variables) + 1))
	f.Expect("</sortlist><formats>")
	f.texts(formatWidth, format)
	f.Expect("</formats><value_label_names>")
	f.texts(nameWidth, labelSet)
	f.Expect("</value_label_names><variable_labels>")
	f.texts(labelWidth, label)
	for f.Expect("</variable_labels><characteristics>"); f.Accept("<ch>"); f.Expect("</ch>") {
		f.Bytes(f.Size(4))
	}
	f.Expect("</characteristics><data>")
	f.readRows()
	for f.Expect("</data><strls>"); f.Accept("GSO"); {
		key := [2]uint64{f.Uint(4), f.Uint(rowBytes)}
		f.Bytes(1) // text or binary
		f.longStrings[key] = wire.Trim(f.Bytes(f.Size(4)))
	}
	for f.Expect("</strls><value_labels>"); f.Accept("<lbl>"); f.Expect("</lbl>") {
		f.readLabelSet(nameWidth)
	}
	f.Expect("</value_labels></stata_dta>")
}

func (f *file) rowWidth() int {
	width := 0
	for _, v := range f.variables {
		f.Require(v.kind > 0 && v.kind <= widestString || v.kind == longString || v.kind >= doubleType && v.kind <= byteType)
		width += v.width()
	}
	return width
}

func (f *file) readRows() {
	width := f.rowWidth()
	f.data = f.Bytes(width * f.Count(f.rows, width))
}

func (f *file) readLabelSet(nameWidth int) {
	f.Int32() // its length
	name := f.Text(nameWidth)
	f.Bytes(3)
	n, textLength := f.Count(f.Int32(), 8), f.Int32()
	offsets := wire.Reader{Rest: f.Bytes(4 * n), Order: f.Order}
	values := wire.Reader{Rest: f.Bytes(4 * n), Order: f.Order}
	text, labels := string(f.Bytes(textLength)), map[float64]string{}
	for range n {
		if at := offsets.Int32(); f.Require(at >= 0 && at <= len(text)) {
			const longest = 32000
			labels[float64(values.Int32())], _, _ = strings.Cut(text[at:min(len(text), at+longest)], "\x00")
		}
	}
	f.labelSets[name] = labels
}

func (f *file) column(v variable, offset, stride int) table.Column {
	c := table.Column{Name: v.name, Label: v.label, ValueLabels: f.labelSets[v.labelSet]}
	if v.kind <= longString {
		var dictionary table.Dictionary
		c.Codes = make([]int32, f.rows)
		for row := range c.Codes {
			text := f.data[row*stride+offset:][:v.width()]
			if v.kind == longString {
				text = f.longStrings[f.longStringKey(text)]
			}
			c.Codes[row] = dictionary.Code(wire.Trim(text))
		}
		c.Levels = dictionary.Levels
		return c
	}
	perDay := 0.0
	switch format := strings.TrimLeft(v.format, "%-"); {
	case strings.HasPrefix(format, "td") || strings.HasPrefix(format, "d"):
		perDay = 1
	case strings.HasPrefix(format, "tc") || strings.HasPrefix(format, "tC"):
		perDay = 1000 * cell.SecondsPerDay
	}
	c.Numbers, c.IsDate = make([]float64, f.rows), perDay > 0
	for row := range c.Numbers {
		if c.Numbers[row] = f.number(v.kind, f.data[row*stride+offset:]); c.IsDate {
			c.Numbers[row] = c.Numbers[row]/perDay + epoch
		}
	}
	return c
}

// longStringKey splits 8 bytes into a variable, of 4, 2 or 3 bytes by release, and a row.
func (f *file) longStringKey(field []byte) [2]uint64 {
	bits, both := [...]int{32, 16, 24}[max(0, f.release-117)], f.Order.Uint64(field)
	if f.Order == binary.BigEndian {
		return [2]uint64{both >> (64 - bits), both << bits >> bits}
	}
	return [2]uint64{both & (1<<bits - 1), both >> bits}
}

// number reads one value. The 27 largest of each type, or before release 113 the one, mean missing.
func (f *file) number(kind int, field []byte) float64 {
	var value, firstMissing float64
	switch kind {
	case byteType:
		value, firstMissing = float64(int8(field[0])), math.MaxInt8-26
	case intType:
		value, firstMissing = float64(int16(f.Order.Uint16(field))), math.MaxInt16-26
	case longType:
		value, firstMissing = float64(int32(f.Order.Uint32(field))), math.MaxInt32-26
	case floatType:
		value, firstMissing = table.Widen(math.Float32frombits(f.Order.Uint32(field))), 1.7014117e38
	default:
		value, firstMissing = math.Float64frombits(f.Order.Uint64(field)), 0x1p1023
	}
	if f.release < 113 {
		firstMissing += 26
	}
	if value > firstMissing || value == firstMissing && kind != floatType {
		return math.NaN()
	}
	return value
}
