package datasets

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/delimited"
	"github.com/riskset/riskset/datasets/internal/memory"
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
	f, err := in.openFile(ctx, path)
	if pathError := new(fs.PathError); errors.As(err, &pathError) {
		return nil, named(path, pathError.Err)
	}
	return in.finish(f, err)
}

// Read is [Open] for a stream, such as standard input.
func Read(ctx context.Context, name string, r io.Reader, o ReadOptions) (*Frame, error) {
	in, err := newInput(name, o)
	if err != nil {
		return nil, err
	}
	return in.finish(in.readStream(ctx, r))
}

func (in *input) finish(f *Frame, err error) (*Frame, error) {
	if err != nil {
		return nil, named(in.name, err)
	}
	if in.guessedEncoding {
		f.notes = append(f.notes, Note{"encoding_guessed", "Text that is not UTF-8 was read as Windows-1252. If letters look wrong, name its code page with --encoding."})
	}
	in.Progress(1)
	return f, nil
}

// Text longer than inPlaceBytes is left in its file. Shorter text is copied, so that later changes cannot reach it.
const inPlaceBytes = 4 << 20

func (in *input) openFile(ctx context.Context, path string) (*Frame, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	var f *Frame
	switch {
	case err != nil:
	case info.IsDir():
		err = errors.New("this is a folder; name a data file in it")
	case !info.Mode().IsRegular() || info.Size() <= inPlaceBytes || isPacked(file):
		f, err = in.readStream(ctx, &progressReader{file: file, size: info.Size(), report: in.Progress})
	default:
		if f, err = in.openInPlace(ctx, file, int(info.Size())); err == nil {
			return f, nil // the file closes when the frame is collected
		}
		if errors.Is(err, delimited.ErrNeedsDecoding) {
			f, err = in.readWhole(ctx, file, int(info.Size()))
		}
	}
	_ = file.Close() // it was only read
	return f, err
}

func isPacked(file io.ReaderAt) bool {
	head := make([]byte, magicBytes)
	_, err := file.ReadAt(head, 0)
	return err == nil && packingOf(head) != nil
}

func (in *input) openInPlace(ctx context.Context, file *os.File, size int) (*Frame, error) {
	head := make([]byte, headBytes)
	if _, err := file.ReadAt(head, 0); err != nil {
		return nil, err
	}
	switch advice := adviceFor(head); {
	case advice != "":
		return nil, errors.New(advice)
	case recognise(head) == nil && isBinary(head):
		return nil, errNotText
	case recognise(head) != nil || in.encoding != nil:
		return nil, delimited.ErrNeedsDecoding
	}
	text, err := delimited.OpenFile(ctx, file, size, delimited.Options{Mark: in.mark, Progress: in.Progress})
	if err != nil {
		return nil, err
	}
	return in.textFrame(text, textFormat(text, ""))
}

// blockBytes is how much is read at a time.
const blockBytes = 4 << 20

func (in *input) readWhole(ctx context.Context, file *os.File, size int) (*Frame, error) {
	if int64(size) > table.MaxFile {
		return nil, fmt.Errorf("the file is larger than the limit of %d GiB; save the columns you need as CSV in UTF-8", table.MaxFile>>30)
	}
	if size > memory.Room()/2 {
		return nil, table.ErrNoRoom
	}
	data := make([]byte, size+1)[:size] // with room for a last newline
	err := parallel.Each(ctx, (size+blockBytes-1)/blockBytes, func(i int) error {
		_, err := file.ReadAt(data[i*blockBytes:min(size, (i+1)*blockBytes)], int64(i)*blockBytes)
		return err
	})
	if err != nil {
		return nil, err
	}
	return in.decode(ctx, data)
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
