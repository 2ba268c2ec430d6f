// Package wire reads binary fields from memory without ever passing its end.
package wire

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/riskset/riskset/datasets/internal/table"
)

// A Reader keeps its first error, and returns zeros from then on, so that callers check once.
type Reader struct {
	// Rest is what has not been read.
	Rest  []byte
	Order binary.ByteOrder
	Err   error
}

// Fail records an error, unless there is one already, and ends the input.
func (r *Reader) Fail(err error) {
	if r.Rest = nil; r.Err == nil {
		r.Err = err
	}
}

// Require fails as corrupt unless ok. It reports whether all is still well.
func (r *Reader) Require(ok bool) bool {
	if !ok {
		r.Fail(table.ErrCorrupt)
	}
	return r.Err == nil
}

// Count returns n if that many items of at least size bytes can follow, and otherwise fails and
// returns 0. A count that has passed through it is safe to allocate for.
func (r *Reader) Count(n, size int) int {
	if !r.Require(n >= 0 && n <= len(r.Rest)/max(size, 1)) {
		return 0
	}
	return n
}

// Bytes returns the next n bytes, or nil.
func (r *Reader) Bytes(n int) []byte {
	n = r.Count(n, 1)
	taken := r.Rest[:n:n]
	r.Rest = r.Rest[n:]
	return taken
}

// Accept reads past text if it comes next.
func (r *Reader) Accept(text string) bool {
	rest, found := bytes.CutPrefix(r.Rest, []byte(text))
	r.Rest = rest
	return found
}

// Expect is Accept for text that must come next.
func (r *Reader) Expect(text string) { r.Require(r.Accept(text)) }

// Text reads a field of n bytes, up to its first zero and without trailing spaces.
func (r *Reader) Text(n int) string { return string(Trim(r.Bytes(n))) }

// Trim cuts a fixed-width field at its first zero, and removes trailing spaces.
func Trim(field []byte) []byte {
	if end := bytes.IndexByte(field, 0); end >= 0 {
		field = field[:end]
	}
	return bytes.TrimRight(field, " ")
}

// Uint reads an unsigned number of 1, 2, 4 or 8 bytes.
func (r *Reader) Uint(size int) uint64 {
	switch field := r.Bytes(size); len(field) {
	case 1:
		return uint64(field[0])
	case 2:
		return uint64(r.Order.Uint16(field))
	case 4:
		return uint64(r.Order.Uint32(field))
	case 8:
		return r.Order.Uint64(field)
	}
	return 0
}

// Size is Uint as an int.
func (r *Reader) Size(size int) int { return int(r.Uint(size)) }

// Int32 reads a signed number of 4 bytes.
func (r *Reader) Int32() int { return int(int32(r.Uint(4))) }

// Float64 reads an IEEE double.
func (r *Reader) Float64() float64 { return math.Float64frombits(r.Uint(8)) }
