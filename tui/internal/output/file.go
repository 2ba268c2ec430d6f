package output

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// WriteFile writes a file whole or not at all: beside it first, and then into its place.
// It refuses to write over the file of data.
func WriteFile(path, dataPath string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	mode := fs.FileMode(0o666)
	if old, err := os.Stat(path); err == nil {
		if data, err := os.Stat(dataPath); err == nil && os.SameFile(old, data) {
			return fmt.Errorf("%s holds the data, which riskset never changes; choose another name", path)
		}
		if !old.Mode().IsRegular() {
			return fmt.Errorf("%s is not an ordinary file; choose another name", path)
		}
		mode = old.Mode().Perm()
	}
	draft := filepath.Join(filepath.Dir(path), ".riskset-"+rand.Text())
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return cannotWrite(path, err)
	}
	if err = errors.Join(write(file), file.Close()); err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft)
		return cannotWrite(path, err)
	}
	return nil
}

// cannotWrite names the user's file, not the draft.
func cannotWrite(path string, err error) error {
	var ofPath *fs.PathError
	if errors.As(err, &ofPath) {
		return fmt.Errorf("cannot write %s: %w; choose a folder that exists and that you may write to", path, ofPath.Err)
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
