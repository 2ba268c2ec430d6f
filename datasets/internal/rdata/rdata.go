// Package rdata reads the data frames in R's .RData, .rda and .rds files, versions 2 and 3.
package rdata

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/table"
	"github.com/riskset/riskset/datasets/internal/wire"
)

// Is reports whether uncompressed data begin as R's do.
func Is(data []byte) bool {
	return slices.ContainsFunc([]string{"RDX2\n", "RDX3\n", "RDB2\n", "RDB3\n", "RDA2\n", "RDA3\n", "X\n\x00\x00\x00", "B\n\x02\x00\x00", "B\n\x03\x00\x00"},
		func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }) ||
		len(data) > 10 && data[10] == '\n' && (bytes.HasPrefix(data, []byte("A\n2\n")) || bytes.HasPrefix(data, []byte("A\n3\n")))
}

// Read returns the data frames and named matrices in an uncompressed file, and those in its lists.
func Read(data []byte) ([]table.Part, error) {
	d := decoder{Reader: wire.Reader{Rest: data, Order: binary.BigEndian}}
	isWorkspace := d.Accept("RD")
	if isWorkspace {
		d.Bytes(3)
	}
	switch {
	case d.Accept("A\n"):
		return nil, errors.New("this R file was saved with ascii = TRUE; in R, save it again without")
	case d.Accept("B\n"):
		d.Order = binary.LittleEndian
	default:
		d.Expect("X\n")
	}
	version, encoding := d.Int32(), ""
	d.Bytes(8) // the versions of R that wrote it and can read it
	if d.Require(version == 2 || version == 3) && version == 3 {
		encoding = d.Text(d.Int32())
	}
	root := d.item()
	if d.Err != nil {
		return nil, d.Err
	}
	var parts []table.Part
	var collect func(name string, o *object, depth int)
	collect = func(name string, o *object, depth int) {
		switch {
		case o == nil:
		case o.inherits("data.frame") || len(o.attribute("dimnames").item(1).strings()) > 0 && depth == 0:
			parts = append(parts, table.Part{Name: cmp.Or(name, "data"), Read: func() (table.Table, error) { return flatten(o, encoding) }})
		case o.kind == listType && o.attribute("class") == nil && depth == 0:
			if name != "" {
				name += "$"
			}
			for i, own := range o.names(len(o.items)) {
				collect(name+own, o.items[i], 1)
			}
		}
	}
	if !isWorkspace {
		collect("", root, 0)
	} else if root != nil {
		for i, tag := range root.tags {
			collect(tag, root.items[i], 0)
		}
	}
	if len(parts) == 0 {
		return nil, errors.New("this R file holds no data frame; in R, save one with saveRDS(as.data.frame(x), file)")
	}
	return parts, nil
}

func (o *object) item(i int) *object {
	if o == nil || i < 0 || i >= len(o.items) {
		return nil
	}
	return o.items[i]
}

func (o *object) first() *object { return o.item(0) }

func (o *object) symbol() string {
	if o == nil || o.kind != symbolType {
		return ""
	}
	return o.levels[0]
}

func (o *object) attribute(name string) *object {
	if o == nil || o.attributes == nil {
		return nil
	}
	return o.attributes.item(slices.Index(o.attributes.tags, name))
}

func (o *object) inherits(class string) bool {
	return slices.Contains(o.attribute("class").strings(), class)
}

func (o *object) length() int {
	if o == nil {
		return 0
	}
	n := max(len(o.numbers), len(o.codes), len(o.items))
	if o.sequence.length > 0 {
		n = int(min(o.sequence.length, table.MaxRows+1))
	}
	return n
}

func (o *object) number(i int) float64 {
	if o.sequence.length > 0 {
		return o.sequence.first + float64(i)*o.sequence.step
	}
	return o.numbers[i]
}

// values returns a numeric vector's values for use as an attribute, where a compact sequence is never long.
func (o *object) values() []float64 {
	if o == nil {
		return nil
	}
	return o.slice(0, min(o.length(), max(len(o.numbers), table.MaxColumns)))
}

func (o *object) slice(from, to int) []float64 {
	if !(o.sequence.length > 0) {
		return o.numbers[min(from, len(o.numbers)):min(to, len(o.numbers))]
	}
	values := make([]float64, to-from)
	for i := range values {
		values[i] = o.number(from + i)
	}
	return values
}

// strings returns a character vector that serves as an attribute, with "NA" for missing.
func (o *object) strings() []string {
	if o == nil || o.kind != stringType {
		return nil
	}
	var texts []string
	for _, code := range o.codes {
		if texts = append(texts, "NA"); code >= 0 {
			texts[len(texts)-1] = o.levels[code]
		}
	}
	for _, value := range o.values() {
		texts = append(texts, strconv.FormatFloat(value, 'g', 15, 64))
	}
	return texts
}

// names returns n names for a list's items, with a place number for any that has none.
func (o *object) names(n int) []string { return numbered(o.attribute("names").strings(), n) }

func numbered(given []string, n int) []string {
	names := make([]string, n)
	copy(names, given)
	for i := range names {
		names[i] = cmp.Or(names[i], strconv.Itoa(i+1))
	}
	return names
}

// A builder gathers a data frame's columns, with those of any matrix or data frame inside it.
type builder struct {
	table.Table
	// expanded counts the bytes that compact sequences have grown to.
	expanded int
	err      error
}

func flatten(o *object, encoding string) (table.Table, error) {
	b := builder{Table: table.Table{Encoding: encoding}}
	b.add("", o)
	return b.Table, b.err
}

func (b *builder) add(name string, o *object) {
	prefix := name
	if name != "" {
		prefix += "."
	}
	dim := o.attribute("dim").values()
	switch {
	case o.inherits("data.frame"):
		for i, own := range o.names(len(o.items)) {
			b.add(prefix+own, o.items[i])
		}
	case o == nil || len(dim) > 2 || !slices.Contains([]int{logicalType, integerType, realType, stringType}, o.kind):
		b.Skipped = append(b.Skipped, name)
	case len(dim) == 2 && (dim[1] != 1 || name == ""): // such as a Surv object
		if !(dim[0] >= 0 && dim[1] >= 0 && dim[1] <= table.MaxColumns && int(dim[0])*int(dim[1]) == o.length() && dim[0] <= table.MaxRows) {
			b.err = table.ErrCorrupt
			return
		}
		for i, own := range numbered(o.attribute("dimnames").item(1).strings(), int(dim[1])) {
			b.addVector(prefix+own, o, i*int(dim[0]), int(dim[0]))
		}
	default:
		b.addVector(name, o, 0, o.length())
	}
}

func (b *builder) addVector(name string, o *object, from, rows int) {
	if b.err = cmp.Or(b.err, table.CheckSize(rows, len(b.Columns)+1)); len(b.Columns) > 0 && rows != b.Rows {
		b.err = table.ErrCorrupt
	}
	if o.sequence.length > 0 {
		if b.expanded += 8 * rows; b.expanded > table.MaxUnpacked() {
			b.err = table.TooLarge()
		}
	}
	if b.err != nil {
		return
	}
	b.Rows = rows
	c := table.Column{Name: name}
	if label := slices.Concat(o.attribute("label").strings(), o.attribute("units").strings()); len(label) > 0 {
		c.Label = label[0]
	}
	switch {
	case o.codes != nil:
		c.Codes, c.Levels = o.codes[from:from+rows], slices.Clone(o.levels)
	case o.inherits("factor"):
		b.err = asFactor(&c, o.slice(from, from+rows), 1, o.attribute("levels").strings())
	case o.kind == logicalType:
		b.err = asFactor(&c, o.slice(from, from+rows), 0, []string{"FALSE", "TRUE"})
	default:
		c.Numbers = o.slice(from, from+rows)
		applyClass(&c, o)
	}
	if len(c.Codes)+len(c.Numbers) != rows {
		b.err = table.ErrCorrupt
	}
	b.Columns = append(b.Columns, c)
}

func asFactor(c *table.Column, values []float64, first float64, levels []string) error {
	c.Codes, c.Levels, c.IsFactor = make([]int32, len(values)), levels, true
	for i, value := range values {
		if math.IsNaN(value) {
			c.Codes[i] = -1
		} else if value -= first; value >= 0 && value < float64(len(levels)) {
			c.Codes[i] = int32(value)
		} else {
			return table.ErrCorrupt
		}
	}
	return nil
}

// applyClass reads dates, 64-bit integers, and the labels and missing codes that haven keeps.
func applyClass(c *table.Column, o *object) {
	isClock, isWide := o.inherits("POSIXct"), o.inherits("integer64")
	c.IsDate = isClock || o.inherits("Date")
	missing, between := o.attribute("na_values").values(), o.attribute("na_range").values()
	for i, value := range c.Numbers {
		switch whole := int64(math.Float64bits(value)); {
		case isClock:
			c.Numbers[i] /= cell.SecondsPerDay
		case isWide && whole != math.MinInt64:
			c.Numbers[i] = float64(whole)
		case isWide || slices.Contains(missing, value) || len(between) == 2 && value >= between[0] && value <= between[1]:
			c.Numbers[i] = math.NaN()
		}
	}
	if labels := o.attribute("labels"); labels != nil {
		values := labels.values()
		c.ValueLabels = map[float64]string{}
		for i, label := range labels.names(len(values)) {
			c.ValueLabels[values[i]] = label
		}
	}
}
