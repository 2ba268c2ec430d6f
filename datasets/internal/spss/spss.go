// Package spss reads SPSS system files, .sav and .zsav.
package spss

import (
	"bytes"
	"encoding/binary"
	"math"
	"strconv"
	"strings"

	"github.com/riskset/riskset/datasets/internal/table"
	"github.com/riskset/riskset/datasets/internal/wire"
)

// Record types, and the subtypes of extension records.
const (
	variableRecord  = 2
	labelsRecord    = 3
	labelledRecord  = 4
	documentRecord  = 6
	extensionRecord = 7
	endRecord       = 999

	machineInfo     = 3
	longNames       = 13
	veryLongStrings = 14
	encodingName    = 20
)

// A row is a series of slots of 8 bytes. A number takes one, and a string as many as it needs.
const slotBytes = 8

type variable struct {
	name, longName, label string
	// width is 0 for a number. segments is above 1 for a string too long for one variable.
	width, segments, slot, format int
	// missing holds codes, of which the first two are a range if isRange.
	missing [][]byte
	isRange bool
	labels  []valueLabel
}

type valueLabel struct {
	value []byte
	label string
}

type file struct {
	wire.Reader
	compression, rows int
	bias              float64
	encoding          string
	variables         []*variable
	// bySlot has nil for the slots that continue a string.
	bySlot []*variable
	byName map[string]*variable
}

// Is reports whether data begin as a system file does.
func Is(data []byte) bool {
	return bytes.HasPrefix(data, []byte("$FL2")) || bytes.HasPrefix(data, []byte("$FL3"))
}

// Read reads a whole file.
func Read(data []byte) (table.Table, error) {
	f := &file{Reader: wire.Reader{Rest: data, Order: binary.LittleEndian}, byName: map[string]*variable{}}
	f.Bytes(64) // the magic and the product
	if layout := f.Int32(); layout != 2 && layout != 3 {
		f.Order = binary.BigEndian
	}
	f.Int32() // slots in a row, which some writers get wrong
	f.compression = f.Int32()
	f.Int32() // the weight variable
	f.rows, f.bias = f.Int32(), f.Float64()
	f.Bytes(84) // the date, time and label
	f.readDictionary()
	rows := f.readRows(data)
	t := table.Table{Rows: f.rows, Encoding: f.encoding}
	for i := 0; i < len(f.variables) && f.Err == nil; i += f.variables[i].segments {
		v := f.variables[i]
		if v.width == 0 {
			t.Columns = append(t.Columns, f.numbers(v, rows))
		} else if f.Require(i+v.segments <= len(f.variables)) {
			t.Columns = append(t.Columns, f.texts(f.variables[i:i+v.segments], rows))
		}
	}
	return t, f.Err
}

func (f *file) readDictionary() {
	for f.Err == nil {
		switch f.Int32() {
		case variableRecord:
			f.readVariable()
		case labelsRecord:
			f.readLabels()
		case documentRecord:
			f.Bytes(80 * f.Int32())
		case extensionRecord:
			subtype, size := f.Int32(), f.Int32()
			f.readExtension(subtype, f.Bytes(size*f.Int32()))
		case endRecord:
			f.Int32()
			return
		default:
			f.Require(false)
		}
	}
}

func (f *file) readVariable() {
	v := &variable{width: f.Int32(), slot: len(f.bySlot), segments: 1}
	hasLabel, missing := f.Int32(), f.Int32()
	v.format = f.Int32() >> 16 & 0xff
	f.Int32() // the format for writing
	v.name = f.Text(8)
	if v.longName = v.name; hasLabel != 0 {
		n := f.Int32()
		v.label = f.Text(n)
		f.Bytes(-n & 3)
	}
	if !f.Require(v.width >= -1 && v.width <= 255 && missing >= -3 && missing <= 3 && missing != -1) {
		return
	}
	v.isRange = missing < 0
	for range max(missing, -missing) {
		v.missing = append(v.missing, f.Bytes(slotBytes))
	}
	if v.width < 0 {
		f.bySlot = append(f.bySlot, nil)
		return
	}
	f.bySlot, f.variables, f.byName[v.name] = append(f.bySlot, v), append(f.variables, v), v
	if err := table.CheckSize(0, len(f.variables)); err != nil {
		f.Fail(err)
	}
}

func (f *file) readLabels() {
	labels := make([]valueLabel, f.Count(f.Int32(), 16))
	for i := range labels {
		labels[i].value = f.Bytes(slotBytes)
		n := f.Size(1)
		labels[i].label = f.Text(n)
		f.Bytes(-(n + 1) & 7)
	}
	f.Require(f.Int32() == labelledRecord)
	for range f.Count(f.Int32(), 4) {
		if slot := f.Int32() - 1; f.Require(slot >= 0 && slot < len(f.bySlot) && f.bySlot[slot] != nil) {
			f.bySlot[slot].labels = labels
		}
	}
}

func (f *file) readExtension(subtype int, body []byte) {
	switch subtype {
	case machineInfo:
		if len(body) >= 32 && f.encoding == "" {
			f.encoding = "windows-" + strconv.Itoa(int(f.Order.Uint32(body[28:])))
		}
	case encodingName:
		f.encoding = string(body)
	case longNames, veryLongStrings:
		for pair := range strings.SplitSeq(string(body), "\t") {
			name, value, _ := strings.Cut(strings.Trim(pair, "\x00"), "=")
			if v := f.byName[name]; v != nil && subtype == longNames {
				v.longName = value
			} else if width, err := strconv.Atoi(value); v != nil && err == nil && width > 255 && width <= math.MaxInt16 {
				v.segments = (width + 251) / 252
			}
		}
	}
}
