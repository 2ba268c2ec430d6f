package datasets

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/bzip2"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/ulikunitz/xz"

	"github.com/riskset/riskset/datasets/internal/table"
)

// A packing is a compression that can be undone as the data arrive.
type packing struct {
	name string
	open func(io.Reader) (io.Reader, error)
}

// magicBytes is enough of a stream to tell its packing.
const magicBytes = 5

// packingOf returns nil for data that are not compressed.
func packingOf(head []byte) *packing {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\x1f\x8b"):
		return &packing{"gzip", func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }}
	case starts("BZh") && len(head) > 4 && (head[4] == '1' || head[4] == 0x17):
		return &packing{"bzip2", func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }}
	case starts("\xfd7zXZ"):
		return &packing{"xz", func(r io.Reader) (io.Reader, error) { return xz.NewReader(r) }}
	}
	return nil
}

// readStream reads data whose end is not known. It unpacks them as they arrive, so that the limits see their content.
func (in *input) readStream(ctx context.Context, r io.Reader) (*Frame, error) {
	head, err := fill(ctx, r, make([]byte, magicBytes))
	if err != nil {
		return nil, err
	}
	if len(head) < magicBytes {
		return in.decode(ctx, head)
	}
	r = io.MultiReader(bytes.NewReader(head), r)
	if p := packingOf(head); p != nil {
		u := &unpacker{packed: packedReader{source: r}}
		if u.content, err = p.open(bufio.NewReaderSize(&u.packed, 64<<10)); err != nil {
			return nil, cmp.Or(u.packed.err, table.ErrCorrupt)
		}
		return in.unpack(ctx, p.name, u)
	}
	data, err := readWithinLimits(ctx, r)
	if err != nil {
		return nil, err
	}
	return in.decode(ctx, data)
}

func (in *input) unpack(ctx context.Context, format string, content io.Reader) (*Frame, error) {
	const deepest = 3
	if in.packings++; in.packings > deepest {
		return nil, fmt.Errorf("the file is compressed more than %d times over; unpack it first", deepest)
	}
	f, err := in.readStream(ctx, content)
	if err != nil {
		return nil, err
	}
	f.format += ", " + format
	return f, nil
}

// An unpacker gives the content of compressed data, while the two stay in a plausible proportion.
type unpacker struct {
	packed  packedReader
	content io.Reader
	given   int
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := damageReader{u.content}.Read(p)
	if u.given += n; n > 0 {
		u.packed.barren = 0
	}
	return n, cmp.Or(u.packed.err, table.CheckSwelling(u.packed.taken, u.given), err)
}

// A packedReader counts compressed bytes, and keeps the error that a decompressor would hide.
type packedReader struct {
	source io.Reader
	// barren counts the bytes taken since any content came of them.
	taken, barren int
	err           error
}

func (r *packedReader) Read(p []byte) (int, error) {
	const mostBarren = 4 << 20 // twice the largest block of any packing
	n, err := r.source.Read(p)
	if r.taken, r.barren = r.taken+n, r.barren+n; r.barren > mostBarren {
		n, err = 0, table.ErrCorrupt
	}
	if !errors.Is(err, io.EOF) {
		r.err = cmp.Or(r.err, err)
	}
	return n, err
}

// damageReader blames any failure to unpack on the file.
type damageReader struct{ io.Reader }

func (r damageReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // only io.EOF itself ends a stream
		err = table.ErrCorrupt
	}
	return n, err
}

// A progressReader reports how much of a file has been taken.
type progressReader struct {
	file        io.Reader
	taken, size int64
	report      func(fraction float64)
}

func (r *progressReader) Read(p []byte) (int, error) {
	const step = 256 << 10
	n, err := r.file.Read(p)
	if r.taken += int64(n); r.taken <= r.size && r.taken/step != (r.taken-int64(n))/step {
		r.report(float64(r.taken) / float64(r.size))
	}
	return n, err
}

// readWithinLimits reads to the end, and stops as soon as the data pass a limit.
func readWithinLimits(ctx context.Context, r io.Reader) ([]byte, error) {
	var blocks [][]byte
	var watch textWatch
	for size, total := 4*headBytes, 0; ; size = min(2*size, blockBytes) {
		block, err := fill(ctx, r, make([]byte, size))
		if err != nil {
			return nil, err
		}
		if blocks, total = append(blocks, block), total+len(block); len(block) < size {
			data := make([]byte, total+1)[:0] // with room for a last newline
			for _, block := range blocks {
				data = append(data, block...)
			}
			return data, nil
		}
		switch {
		case total > table.MaxUnpacked():
			err = table.TooLarge()
		case adviceFor(blocks[0][:headBytes]) != "":
			return blocks[0], nil // the start is enough to be refused by
		case recognise(blocks[0]) != nil:
		case total > 4*table.MaxLine && isBinary(blocks[0]):
			err = errNotText
		default:
			err = watch.see(block)
		}
		if err != nil {
			return nil, err
		}
	}
}

// fill returns the part of block that it could read. Unlike io.ReadFull, it tells a stream's end from a reader's failure.
func fill(ctx context.Context, r io.Reader, block []byte) ([]byte, error) {
	for filled := 0; filled < len(block); {
		n, err := r.Read(block[filled:])
		if filled += n; errors.Is(err, io.EOF) {
			return block[:filled], nil
		} else if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	return block, nil
}

// A textWatch applies the limits on lines to text as it arrives.
type textWatch struct{ lines, lineBytes int }

func (w *textWatch) see(block []byte) error {
	w.lines += max(bytes.Count(block, []byte("\n")), bytes.Count(block, []byte("\r")))
	if w.lineBytes += len(block); bytes.IndexByte(block, '\n') >= 0 || bytes.IndexByte(block, '\r') >= 0 {
		w.lineBytes = 0
	}
	if w.lineBytes > table.MaxLine {
		return table.ErrLongLine
	}
	return table.CheckSize(w.lines, 0)
}
