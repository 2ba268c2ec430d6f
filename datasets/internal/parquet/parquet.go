// Package parquet reads the flat columns of a Parquet file, each when it is asked for.
package parquet

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/table"
)

const magic = "PAR1"

// A File is an opened Parquet file.
type File struct {
	Names []string
	Rows  int
	// Skipped names the columns that hold lists or maps.
	Skipped []string

	data    []byte
	file    *parquet.File
	columns []*parquet.Column
	factors []string
}

// Is reports whether data begin as a Parquet file does: with the magic, then a page or the footer.
func Is(data []byte) bool {
	return len(data) > 4 && string(data[:4]) == magic && data[4] < ' ' && data[4] > '\r'
}

// Open reads the footer. It keeps data.
func Open(data []byte) (f *File, err error) {
	defer table.Guard(&err)
	if !bytes.HasSuffix(data, []byte(magic)) {
		return nil, table.ErrCorrupt
	}
	f = &File{data: data}
	if f.file, err = parquet.OpenFile(bytes.NewReader(data), int64(len(data)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err != nil {
		return nil, table.ErrCorrupt
	}
	f.Rows = int(f.file.NumRows())
	f.collect(f.file.Root())
	if schema, found := f.file.Lookup("ARROW:schema"); found {
		f.factors = arrowFactors(schema)
	}
	return f, table.CheckSize(f.Rows, len(f.Names))
}

func (f *File) collect(parent *parquet.Column) {
	for _, c := range parent.Columns() {
		switch name := strings.Join(c.Path(), "."); {
		case c.Repeated():
			f.Skipped = append(f.Skipped, strings.TrimSuffix(strings.TrimSuffix(name, ".list"), ".key_value"))
		case c.Leaf():
			f.Names, f.columns = append(f.Names, name), append(f.columns, c)
		default:
			f.collect(c)
		}
	}
}

// checkPages holds each page's header against the footer, since the library allocates whatever a header claims.
func (f *File) checkPages(c *parquet.Column) error {
	var unpacked, values int64
	for _, group := range f.file.Metadata().RowGroups {
		chunk := group.Columns[c.Index()].MetaData
		start := chunk.DataPageOffset
		if chunk.DictionaryPageOffset > 0 {
			start = chunk.DictionaryPageOffset
		}
		pages := bytes.NewReader(f.data[start:][:chunk.TotalCompressedSize])
		for pages.Len() > 0 {
			var h format.PageHeader
			if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(pages)).Decode(&h); err != nil {
				return table.ErrCorrupt
			}
			values += int64(h.DataPageHeader.V.NumValues) + int64(h.DataPageHeaderV2.V.NumValues)
			if h.CompressedPageSize < 0 || int(h.CompressedPageSize) > pages.Len() || h.UncompressedPageSize < 0 || values > int64(f.Rows) ||
				int64(h.UncompressedPageSize) > chunk.TotalUncompressedSize || int64(h.DictionaryPageHeader.V.NumValues) > 8*int64(h.UncompressedPageSize) {
				return table.ErrCorrupt
			}
			if unpacked += int64(h.UncompressedPageSize); unpacked > int64(table.MaxUnpacked()) {
				return table.TooLarge()
			}
			if _, err := pages.Seek(int64(h.CompressedPageSize), io.SeekCurrent); err != nil {
				return table.ErrCorrupt
			}
		}
	}
	if values != int64(f.Rows) {
		return table.ErrCorrupt
	}
	return nil
}

// Column reads the column at a place in Names.
func (f *File) Column(ctx context.Context, place int) (column table.Column, err error) {
	defer table.Guard(&err)
	c := f.columns[place]
	if err := f.checkPages(c); err != nil {
		return column, err
	}
	b := newBuilder(c.Type(), f.Rows)
	b.IsFactor = b.IsFactor || b.number == nil && slices.Contains(f.factors, f.Names[place])
	pages := c.Pages()
	defer func() { _ = pages.Close() }() // only read
	for ctx.Err() == nil {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) && len(b.Numbers)+len(b.Codes) == f.Rows {
			b.Levels = b.dictionary.Levels
			return b.Column, nil
		}
		if err != nil || b.addPage(page) != nil {
			return column, table.ErrCorrupt
		}
		parquet.Release(page)
	}
	return column, ctx.Err()
}

type builder struct {
	table.Column
	// number converts a value. It is nil for text.
	number     func(parquet.Value) float64
	dictionary table.Dictionary
	// listed is the last of the file's own dictionaries to have been taken over.
	listed parquet.Dictionary
	buffer [512]parquet.Value
}

func newBuilder(t parquet.Type, rows int) *builder {
	b := &builder{}
	if t.Kind() == parquet.Boolean {
		b.IsFactor = true
		b.dictionary.Intern("false")
		b.dictionary.Intern("true")
	}
	if b.number, b.IsDate = converter(t); b.number == nil {
		b.Codes = make([]int32, 0, rows)
	} else {
		b.Numbers = make([]float64, 0, rows)
	}
	return b
}

func (b *builder) addPage(page parquet.Page) error {
	if d := page.Dictionary(); b.IsFactor && d != nil && d != b.listed {
		for i := range d.Len() {
			b.dictionary.Intern(d.Index(int32(i)).String())
		}
		b.listed = d
	}
	for values := page.Values(); ; {
		n, err := values.ReadValues(b.buffer[:])
		for _, v := range b.buffer[:n] {
			b.add(v)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil || n == 0 {
			return table.ErrCorrupt
		}
	}
}

func (b *builder) add(v parquet.Value) {
	switch {
	case b.number != nil && v.IsNull():
		b.Numbers = append(b.Numbers, math.NaN())
	case b.number != nil:
		b.Numbers = append(b.Numbers, b.number(v))
	case v.IsNull():
		b.Codes = append(b.Codes, -1)
	case v.Kind() == parquet.Boolean:
		b.Codes = append(b.Codes, b.dictionary.Intern(strconv.FormatBool(v.Boolean())))
	default:
		b.Codes = append(b.Codes, b.dictionary.Code(v.ByteArray()))
	}
}

// converter returns how to read a type's values as numbers, or nil if they are text.
func converter(t parquet.Type) (number func(parquet.Value) float64, isDate bool) {
	var logical format.LogicalTypeValue
	if t.LogicalType() != nil {
		logical = t.LogicalType().Value
	}
	switch logical := logical.(type) {
	case *format.DateType:
		return plain, true
	case *format.TimestampType:
		perSecond := map[string]float64{"MILLIS": 1e3, "MICROS": 1e6, "NANOS": 1e9}[logical.Unit.String()]
		return func(v parquet.Value) float64 { return plain(v) / perSecond / cell.SecondsPerDay }, true
	case *format.DecimalType:
		return func(v parquet.Value) float64 { return plain(v) / math.Pow10(int(logical.Scale)) }, false
	case *format.Float16Type:
		return half, false
	case *format.IntType:
		if !logical.IsSigned && t.Kind() == parquet.Int32 {
			return func(v parquet.Value) float64 { return float64(v.Uint32()) }, false
		} else if !logical.IsSigned {
			return func(v parquet.Value) float64 { return float64(v.Uint64()) }, false
		}
	}
	if kind := t.Kind(); kind == parquet.Boolean || kind == parquet.ByteArray || kind == parquet.FixedLenByteArray {
		return nil, false
	}
	return plain, t.Kind() == parquet.Int96
}

func plain(v parquet.Value) float64 {
	switch v.Kind() {
	case parquet.Int32:
		return float64(v.Int32())
	case parquet.Int64:
		return float64(v.Int64())
	case parquet.Float:
		return table.Widen(v.Float())
	case parquet.Double:
		return v.Double()
	case parquet.Int96: // Spark's time stamp: nanoseconds, then a Julian day
		const epoch = 2440588
		words := v.Int96()
		return float64(words[2]) - epoch + float64(uint64(words[1])<<32|uint64(words[0]))/1e9/cell.SecondsPerDay
	default: // a decimal's digits, in two's complement
		digits := v.ByteArray()
		whole := new(big.Int).SetBytes(digits)
		if len(digits) > 0 && digits[0] >= 0x80 {
			whole.Sub(whole, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
		}
		value, _ := whole.Float64()
		return value
	}
}

// half reads IEEE half precision: a sign, 5 bits of exponent and 10 of fraction.
func half(v parquet.Value) float64 {
	b := v.ByteArray()
	sign, exponent, fraction := 1-2*float64(b[1]>>7), int(b[1]>>2&31), float64(int(b[1]&3)<<8|int(b[0]))
	switch {
	case exponent == 31 && fraction > 0:
		return math.NaN()
	case exponent == 31:
		return sign * math.Inf(1)
	case exponent > 0:
		fraction += 1024
	}
	return sign * math.Ldexp(fraction, max(exponent, 1)-25)
}
