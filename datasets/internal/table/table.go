// Package table is what every format's reader hands back, and the limits that all of them keep.
package table

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/riskset/riskset/datasets/internal/memory"
)

// Limits on input, all well above real use.
const (
	MaxLine     = 4 << 20 // bytes in a line of text
	MaxColumns  = 50_000
	MaxRows     = 50_000_000
	MaxFile     = 4 << 30 // bytes in a file that has to be read whole
	maxUnpacked = 1 << 30
)

// MaxUnpacked is the most bytes that are taken from a stream or out of a compressed file.
// Reading holds up to four copies of them.
func MaxUnpacked() int { return min(maxUnpacked, memory.Room()/4) }

// rowBytes is about the memory that a row takes on its way to a curve.
const rowBytes = 64

// ErrCorrupt reports a file that breaks its format's rules or stops early.
var ErrCorrupt = errors.New("the file is cut short or damaged; copy or export it again")

// ErrNoRoom reports data that the process has not the memory for.
var ErrNoRoom = errors.New("the data are too large for this process's memory limit; raise it (see ulimit), or give fewer rows and columns")

// TooLarge reports a stream or a compressed file past MaxUnpacked.
func TooLarge() error {
	if MaxUnpacked() < maxUnpacked {
		return ErrNoRoom
	}
	return fmt.Errorf("the data pass the limit of %d GiB for streams and compressed files; save the columns you need as a plain CSV file", maxUnpacked>>30)
}

// CheckSwelling refuses large content that is compressed far better than real data are, long before it is all unpacked.
func CheckSwelling(packed, unpacked int) error {
	const large, ratio = 64 << 20, 200
	if unpacked > large && unpacked/ratio > packed {
		return fmt.Errorf("the data unpack to more than the limit of %d times their size; if they are sound, unpack them first", ratio)
	}
	return nil
}

// ErrLongLine reports a line past MaxLine.
var ErrLongLine = fmt.Errorf("a line is longer than the limit of %d MiB; check that this is a table with one row to a line", MaxLine>>20)

// CheckSize refuses a table with too many rows or columns.
func CheckSize(rows, columns int) error {
	switch {
	case rows < 0 || columns < 0:
		return ErrCorrupt
	case rows > MaxRows:
		return fmt.Errorf("there are more rows than the limit of %d million; count equal rows and use --weights", MaxRows/1_000_000)
	case rows > memory.Room()/rowBytes:
		return ErrNoRoom
	case columns > MaxColumns:
		return fmt.Errorf("there are more columns than the limit of %d; save only those you need", MaxColumns)
	}
	return nil
}

// A Table is a file's data, or one of its several sets of data.
type Table struct {
	Rows    int
	Columns []Column
	// Encoding is the code page that the file declares for its text, if any.
	Encoding string
	// Skipped names the columns that hold lists or other things that are no single value.
	Skipped []string
}

// A Part is one of the tables that a file may hold several of. It is read only if it is chosen.
type Part struct {
	Name string
	Read func() (Table, error)
}

// A Column is a variable as its file stores it: either Numbers, or Codes and Levels.
// Its text has not been cleaned.
type Column struct {
	Name, Label string

	// Numbers has NaN for missing. With IsDate they are days since 1970-01-01.
	Numbers []float64
	IsDate  bool
	// ValueLabels name some or all of the Numbers.
	ValueLabels map[float64]string

	// Codes index Levels; −1 is missing.
	Codes  []int32
	Levels []string
	// IsFactor says that the file declares the Levels and their order.
	IsFactor bool
}

// A Dictionary numbers distinct texts in order of first appearance. Its zero value is ready.
type Dictionary struct {
	Levels []string
	codes  map[string]int32
	// recent holds code+1 by a cheap hash, which spares most cells the map.
	recent [64]int32
}

// Code returns the number of text, which it does not keep.
func (d *Dictionary) Code(text []byte) int32 {
	slot := len(text)
	if slot > 0 {
		slot += int(text[0])*5 + int(text[slot-1])*3
	}
	slot &= len(d.recent) - 1
	if code := d.recent[slot] - 1; code >= 0 && d.Levels[code] == string(text) {
		return code
	}
	code, known := d.codes[string(text)]
	if !known {
		code = d.Intern(string(text))
	}
	d.recent[slot] = code + 1
	return code
}

// Intern is Code for a string.
func (d *Dictionary) Intern(text string) int32 {
	code, known := d.codes[text]
	if !known {
		if d.codes == nil {
			d.codes = map[string]int32{}
		}
		code = int32(len(d.Levels))
		d.codes[text] = code
		d.Levels = append(d.Levels, text)
	}
	return code
}

// Widen returns the shortest decimal that a single-precision number stands for: 5.7, not 5.699999809.
func Widen(value float32) float64 {
	if value == float32(int32(value)) && value > -1<<24 && value < 1<<24 {
		return float64(value)
	}
	var buffer [32]byte
	wide, _ := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], float64(value), 'e', -1, 32)), 64) // reads all that AppendFloat writes
	return wide
}

// Guard turns a panic in a library that was given a damaged file into ErrCorrupt. Defer it.
func Guard(err *error) {
	if recover() != nil {
		*err = ErrCorrupt
	}
}
