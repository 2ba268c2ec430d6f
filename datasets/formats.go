package datasets

import (
	"bytes"
	"context"
	"errors"
)

// A reader turns one format's bytes into a frame.
type reader func(in *input, ctx context.Context, data []byte) (*Frame, error)

// recognise returns the reader for a file's first bytes, or nil for text.
func recognise(data []byte) reader {
	if bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return func(*input, context.Context, []byte) (*Frame, error) {
			return nil, errors.New("this is an old or password-protected Excel file; in Excel, save it as .xlsx or CSV")
		}
	}
	return nil
}

func (in *input) decode(ctx context.Context, data []byte) (*Frame, error) {
	if read := recognise(data); read != nil {
		return read(in, ctx, data)
	}
	return in.readText(ctx, data)
}
