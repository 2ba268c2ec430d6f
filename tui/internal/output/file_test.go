package output

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFailedWriteLeavesTheOldFileAndNoDraft(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "table.csv")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	err := WriteFile(path, "", func(w io.Writer) error {
		_, _ = io.WriteString(w, "half")
		return errors.New("the disk is full")
	})
	text, _ := os.ReadFile(path)
	if files, _ := os.ReadDir(folder); err == nil || string(text) != "old" || len(files) != 1 {
		t.Errorf("error %v, text %q, files %v", err, text, files)
	}
}
