package datasets

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/encoding"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/parallel"
	"github.com/riskset/riskset/datasets/internal/table"
)

// ReadOptions settle what a file leaves open.
type ReadOptions struct {
	// Sheet names a workbook's sheet, and Object an R file's data frame or a SAS library's member.
	Sheet, Object string
	// Decimal is "point" or "comma", and settles numbers such as 1,234.
	Decimal string
	// Encoding names the code page of text that is not Unicode, as in "windows-1251".
	Encoding string
	// Progress, if set, is told how much of a file has been read, from 0 to 1.
	// Calls come one at a time, from any goroutine, and only until Open returns.
	Progress func(fraction float64)
}

// An input is one file on its way to becoming a frame.
type input struct {
	ReadOptions
	name string
	// mark and encoding are Decimal and Encoding, checked.
	mark            byte
	encoding        encoding.Encoding
	guessedEncoding bool
	// packings counts the layers of compression undone so far.
	packings int
}

func newInput(name string, o ReadOptions) (*input, error) {
	in := &input{ReadOptions: o, name: name}
	if in.Progress == nil {
		in.Progress = func(float64) {}
	}
	switch strings.ToLower(o.Decimal) {
	case "":
	case "point", ".":
		in.mark = cell.Point
	case "comma", ",":
		in.mark = cell.Comma
	default:
		return nil, fmt.Errorf("--decimal is point or comma, not %s", quote(o.Decimal))
	}
	var err error
	if o.Encoding != "" {
		in.encoding, err = encodingNamed(o.Encoding)
	}
	return in, err
}

// Open reads a data file, telling its format by its content.
func Open(ctx context.Context, path string, o ReadOptions) (*Frame, error) {
	in, err := newInput(filepath.Base(path), o)
	if err != nil {
		return nil, err
	}
	data, err := in.readFile(ctx, path)
	if pathError := new(fs.PathError); errors.As(err, &pathError) {
		err = pathError.Err
	}
	if err != nil {
		return nil, named(path, err)
	}
	return in.frame(ctx, data)
}

// Read is [Open] for a stream, such as standard input.
func Read(ctx context.Context, name string, r io.Reader, o ReadOptions) (*Frame, error) {
	in, err := newInput(name, o)
	if err != nil {
		return nil, err
	}
	data, err := readStream(ctx, r)
	if err != nil {
		return nil, named(name, err)
	}
	return in.frame(ctx, data)
}

func (in *input) frame(ctx context.Context, data []byte) (*Frame, error) {
	f, err := in.decode(ctx, data)
	if err != nil {
		return nil, named(in.name, err)
	}
	if in.guessedEncoding {
		f.notes = append(f.notes, Note{"encoding_guessed", "Text that is not UTF-8 was read as Windows-1252. If letters look wrong, name its code page with --encoding."})
	}
	in.Progress(1)
	return f, nil
}

// blockBytes is how much is read at a time.
const blockBytes = 1 << 20

// readFile copies a file into memory, so that later changes to it cannot reach the frame.
func (in *input) readFile(ctx context.Context, path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // only read
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("this is a folder; name a data file in it")
	case !info.Mode().IsRegular() || info.Size() <= blockBytes:
		return readStream(ctx, file)
	case info.Size() > table.MaxFile:
		return nil, fmt.Errorf("the file is larger than the limit of %d GiB; count equal rows and use --weights", table.MaxFile>>30)
	}
	data := make([]byte, info.Size(), info.Size()+1) // room for a last newline
	blocks, done, share := (len(data)+blockBytes-1)/blockBytes, 0, 0.9
	// For any format but text, copying is the least of the work.
	if n, _ := file.ReadAt(data[:headBytes], 0); recognise(data[:n]) != nil {
		share = 0
	}
	var mutex sync.Mutex
	return data, parallel.Each(ctx, blocks, func(i int) error {
		_, err := file.ReadAt(data[i*blockBytes:min(len(data), (i+1)*blockBytes)], int64(i)*blockBytes)
		mutex.Lock()
		defer mutex.Unlock()
		done++
		in.Progress(share * float64(done) / float64(blocks))
		return err
	})
}

// readStream reads to the end, and stops as soon as the data pass a limit.
func readStream(ctx context.Context, r io.Reader) ([]byte, error) {
	var blocks [][]byte
	var watch textWatch
	isText := false
	for size, total := 4*headBytes, 0; ; size = min(2*size, blockBytes) {
		block := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
		n, err := block.ReadFrom(io.LimitReader(r, int64(size)))
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		if blocks = append(blocks, block.Bytes()); int(n) < size {
			return slices.Concat(blocks...), nil
		}
		if total == 0 {
			isText = recognise(block.Bytes()) == nil
		}
		if total += size; total > table.MaxUnpacked {
			return nil, table.ErrTooLarge
		}
		if isText {
			if err := watch.see(block.Bytes()); err != nil {
				return nil, err
			}
		}
	}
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

// Files lists, in order, the names of the files in a folder that look like data.
func Files(dir string) []string {
	entries, _ := os.ReadDir(dir) // an unreadable folder offers nothing
	var names []string
	for _, entry := range entries {
		name := strings.ToLower(entry.Name())
		for _, packed := range []string{".gz", ".bz2", ".xz"} {
			name = strings.TrimSuffix(name, packed)
		}
		switch filepath.Ext(name) {
		case ".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".parquet", ".rdata", ".rda", ".rds", ".dta", ".sav", ".zsav", ".xpt":
			// "~$" begins Excel's lock files. A name that needs cleaning could not be both shown and opened.
			if !entry.IsDir() && !strings.HasPrefix(name, ".") && !strings.HasPrefix(name, "~$") && Clean(name) == name {
				names = append(names, entry.Name())
			}
		}
	}
	return names
}
