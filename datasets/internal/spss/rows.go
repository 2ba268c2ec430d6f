package spss

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"io"
	"math"
	"slices"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/table"
	"github.com/riskset/riskset/datasets/internal/wire"
)

// epoch is 1582-10-14, from which SPSS counts seconds, in days since 1970-01-01.
const epoch = -141428

const systemMissing = -math.MaxFloat64

// readRows returns the rows uncompressed, and settles their number.
func (f *file) readRows(whole []byte) []byte {
	if !f.Require(len(f.bySlot) > 0 && f.compression >= 0 && f.compression <= 2) {
		return nil
	}
	if f.compression == 2 {
		f.inflate(whole)
	}
	rows := f.Rest
	if f.compression > 0 {
		rows = f.expand()
	}
	stride := slotBytes * len(f.bySlot)
	if f.rows < 0 { // not known when the file was written
		f.rows = len(rows) / stride
		f.Require(len(rows)%stride == 0)
	}
	f.Require(f.rows <= len(rows)/stride)
	return rows
}

// inflate replaces the rest of the input by the content of its zlib blocks.
func (f *file) inflate(whole []byte) {
	f.Uint(8)
	trailer, trailerBytes := f.Size(8), f.Size(8)
	blocks := bytes.NewReader(f.Bytes(trailer - (len(whole) - len(f.Rest))))
	f.Bytes(trailerBytes)
	var out bytes.Buffer
	for blocks.Len() > 0 && f.Err == nil {
		block, err := zlib.NewReader(blocks)
		if err == nil {
			_, err = out.ReadFrom(io.LimitReader(block, int64(table.MaxUnpacked()/slotBytes+1-out.Len())))
		}
		if f.Require(err == nil) && out.Len() > table.MaxUnpacked()/slotBytes {
			f.Fail(table.TooLarge())
		}
	}
	if f.Err == nil {
		f.Rest = out.Bytes()
	}
}

// expand undoes the bytecode compression: each code in a group of 8 stands for one slot.
func (f *file) expand() []byte {
	const padding, end, verbatim, spaces, missing = 0, 252, 253, 254, 255
	var rows []byte
	var slot [slotBytes]byte
	for len(f.Rest) > 0 {
		for _, code := range f.Bytes(min(8, len(f.Rest))) {
			switch code {
			case padding:
				continue
			case end:
				return rows
			case verbatim:
				copy(slot[:], f.Bytes(slotBytes))
			case spaces:
				copy(slot[:], "        ")
			case missing:
				f.Order.PutUint64(slot[:], math.Float64bits(systemMissing))
			default:
				f.Order.PutUint64(slot[:], math.Float64bits(float64(code)-f.bias))
			}
			rows = append(rows, slot[:]...)
		}
		if len(rows) > table.MaxUnpacked() {
			f.Fail(table.TooLarge())
		}
	}
	return rows
}

func (f *file) float(slot []byte) float64 { return math.Float64frombits(f.Order.Uint64(slot)) }

func (f *file) isMissing(v *variable, value float64) bool {
	codes := v.missing
	if v.isRange {
		if value >= f.float(codes[0]) && value <= f.float(codes[1]) {
			return true
		}
		codes = codes[2:]
	}
	return value == systemMissing || slices.ContainsFunc(codes, func(code []byte) bool { return f.float(code) == value })
}

func (f *file) numbers(v *variable, rows []byte) table.Column {
	c := table.Column{Name: v.longName, Label: v.label, Numbers: make([]float64, f.rows), ValueLabels: map[float64]string{}}
	// DATE, DATETIME, ADATE, JDATE, MOYR, QYR, WKYR, EDATE, SDATE and YMDHMS.
	c.IsDate = slices.Contains([]int{20, 22, 23, 24, 28, 29, 30, 38, 39, 41}, v.format)
	for row := range c.Numbers {
		value := f.float(rows[slotBytes*(row*len(f.bySlot)+v.slot):])
		if f.isMissing(v, value) {
			value = math.NaN()
		} else if c.IsDate {
			value = (value + epoch*cell.SecondsPerDay) / cell.SecondsPerDay
		}
		c.Numbers[row] = value
	}
	for _, l := range v.labels {
		c.ValueLabels[f.float(l.value)] = l.label
	}
	return c
}

// texts reads a string that is spread over one or more variables.
func (f *file) texts(segments []*variable, rows []byte) table.Column {
	v := segments[0]
	c := table.Column{Name: v.longName, Label: v.label, Codes: make([]int32, f.rows)}
	for _, segment := range segments {
		if !f.Require(slotBytes*segment.slot+segment.width <= slotBytes*len(f.bySlot)) {
			return c
		}
	}
	var dictionary table.Dictionary
	var text []byte
	for row := range c.Codes {
		text = text[:0]
		for _, segment := range segments {
			text = append(text, rows[slotBytes*(row*len(f.bySlot)+segment.slot):][:segment.width]...)
		}
		c.Codes[row] = dictionary.Code(wire.Trim(text))
	}
	labels := map[string]string{}
	for _, l := range v.labels {
		labels[string(wire.Trim(l.value))] = l.label
	}
	for _, code := range v.missing {
		labels[string(wire.Trim(code))] = "NA"
	}
	for _, level := range dictionary.Levels {
		c.Levels = append(c.Levels, cmp.Or(labels[level], level))
	}
	return c
}
