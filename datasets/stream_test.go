package datasets

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func gzipText(t *testing.T, text string) string { return string(gzipped(t, []byte(text))) }

// A loop repeats its text for ever, across reads.
type loop struct {
	text  string
	taken int
}

func (l *loop) Read(p []byte) (int, error) {
	n := copy(p, l.text[l.taken%len(l.text):])
	l.taken += n
	return n, nil
}

func TestEndlessStreamsAreRefusedEarly(t *testing.T) {
	zeros := gzipText(t, strings.Repeat("\x00", 1<<20))
	for name, c := range map[string]struct{ text, want string }{
		"zeros":         {zeros, "limit"},
		"packed twice":  {gzipText(t, zeros), "limit"},
		"long rows":     {gzipText(t, strings.Repeat("1,", 1<<19)+"\n"), "200 times"},
		"a known start": {gzipText(t, "$FL2"+strings.Repeat("\x00", 1<<20)), "200 times"},
		"no content":    {gzipText(t, ""), "damaged"},
		"a picture":     {"\x89PNG", "picture"},
	} {
		t.Run(name, func(t *testing.T) {
			stream := &loop{text: c.text}
			_, err := Read(t.Context(), "-", stream, ReadOptions{})
			if wantError(t, err, c.want); stream.taken > 5<<20 {
				t.Errorf("%d bytes were taken", stream.taken)
			}
		})
	}
}

func TestAFailingSourceIsNotCalledDamaged(t *testing.T) {
	failure := errors.New("the disk is gone")
	_, err := Read(t.Context(), "-", io.MultiReader(strings.NewReader(gzipText(t, lines(ages))[:20]), iotest.ErrReader(failure)), ReadOptions{})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
}
