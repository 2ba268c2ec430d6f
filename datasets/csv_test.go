package datasets

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// recoded writes each character of tidyText as one byte, in the place of the pattern's c.
func recoded(pattern string) string {
	var out strings.Builder
	for _, r := range tidyText {
		out.WriteString(strings.Replace(pattern, "c", string([]byte{byte(r)}), 1))
	}
	return out.String()
}

const tidyText = "time,status,arm\n3.5,1,é b\n1200,0,c\n7,1,c\n"

// savedForms are tidyText as people and programs save it.
var savedForms = map[string]string{
	"tidy":            tidyText,
	"no last newline": strings.TrimSpace(tidyText),
	"BOM and CRLF":    utf8Mark + strings.ReplaceAll(tidyText, "\n", "\r\n") + "\x1a",
	"CR":              strings.ReplaceAll(tidyText, "\n", "\r"),
	"CR CR LF":        strings.ReplaceAll(tidyText, "\n", "\r\r\n"),
	"UTF-16":          "\xff\xfe" + recoded("c\x00"),
	"bare UTF-16":     recoded("\x00c"),
	"UTF-32":          "\xff\xfe\x00\x00" + recoded("c\x00\x00\x00"),
	"Windows-1252":    recoded("c"),
	"split accents":   strings.ReplaceAll(tidyText, "é", "e\u0301"),
	"tabs":            strings.ReplaceAll(tidyText, ",", "\t"),
	"sep=":            "sep=:\n" + strings.ReplaceAll(tidyText, ",", ":"),
	"decimal comma":   "time;status;arm\n3,5;1;é b\n1.200;0;c\n7;1;c\n",
	"quoted comma":    "time,status,arm\n\"3,5\",1,é b\n1200,0,c\n7,1,c\n",
	"thousands":       "time,status,arm\n3.5,1,é b\n\"1,200\",0,c\n7,1,c\n",
	"spaced number":   "time|status|arm\n+3.5|1.0|é b\n1\u00a0200|0|c\n7e0|１|c\n",
	"quotes":          "\"time\",\"status\",\"arm\"\n\"3.5\", \"1\" ,\"é b\"\n1200,0,\" c \"\n7,1,c\n",
	"stray spaces":    " time , status,arm \n 3.5 , 1 , é b \n1200,0,c\u00a0\n7,1,c\n",
	"aligned":         "  time  status  arm\n   3.5       1  é b\n  1200       0  c\n     7       1  c\n",
	"one space":       "time status arm\n3.5 1 \"é b\"\n1200 0 c\n7 1 c\n",
	"titles":          "Trial 7, final\nExported,2021-03-04\n\n" + tidyText,
	"padded title":    "Trial 7,,\n,,\n" + tidyText + ",,\n",
	"title of three":  "Trial 7, second cut, not for print\n" + tidyText,
	"comments":        "# made by, and for, us\n" + strings.Replace(tidyText, "1200", "# late\n1200", 1),
	"units":           strings.Replace(tidyText, "\n", "\n(days),,\n", 1),
	"blank rows":      strings.ReplaceAll(tidyText, "\n", "\n\n"),
	"header again":    strings.Replace(tidyText, "1200", "time,status,arm\n1200", 1),
	"footer":          tidyText + "Total,2,\n\nSource: our clinic\n",
	"trailing commas": "time,status,arm\n3.5,1,é b,\n1200,0,c,\n7,1,c,\n",
}

func TestSavedFormsReadAlike(t *testing.T) {
	for name, text := range savedForms {
		t.Run(name, func(t *testing.T) {
			f, err := read(t, text, ReadOptions{})
			if err != nil {
				t.Fatal(err)
			}
			if got := dump(t, f); got != "time=3.5|1200|7\nstatus=1|0|1\narm=é b|c|c" {
				t.Errorf("as %s:\n%s", f.Format(), got)
			}
		})
	}
}

func TestReadText(t *testing.T) {
	for _, c := range []struct {
		text string
		o    ReadOptions
		want string
	}{
		{`"t" "x" / "1" 5 "say \"a\"" / "2" 6 NA`, ReadOptions{}, "row=1|2\nt=5|6\nx=say \"a\"|"},
		{"t,x / 1,\"a,\n\"\"b\"\"\" / 2,5\" nail", ReadOptions{}, "t=1|2\nx=a,\\n\"b\"|5\" nail"},
		{"t / 3,5 / 4,25", ReadOptions{}, "t=3.5|4.25"},
		{"1,0 / 2,1", ReadOptions{}, "column1=1|2\ncolumn2=0|1"},
		{"t,d,2020,2021,2022 / 3,1,5,6,7", ReadOptions{}, "t=3\nd=1\n2020=5\n2021=6\n2022=7"},
		{",t,t / 0,1,2", ReadOptions{}, "row=0\nt=1\nt (2)=2"},
		{"t,x / 1,NA / 2,. / 3,- / 4,#N/A / 5 / 6,7", ReadOptions{}, "t=1|2|3|4|5|6\nx=|||||7"},
		{"t,x / 1,+ / 2,-", ReadOptions{}, "t=1|2\nx=+|-"},
		{"t,id / 1,90071992547409921 / 2,90071992547409922", ReadOptions{}, "t=1|2\nid=90071992547409921|90071992547409922"},
		{"t;x / 1,234;1", ReadOptions{Decimal: "comma"}, "t=1.234\nx=1"},
		{"t;x / 1,234;1", ReadOptions{Decimal: "point"}, "t=1234\nx=1"},
		{"t,x / 1,\xc4\xe0", ReadOptions{Encoding: "windows-1251"}, "t=1\nx=Да"},
		{"t,x / 1,éé / 2,\xe9", ReadOptions{}, "t=1|2\nx=éé|é"},
		{"t,\x1b[2J / 1,\x07 / 2,\\a", ReadOptions{}, "t=1|2\n\\x1b[2J=\\a|\\a (2)"},
	} {
		if f, err := read(t, lines(c.text), c.o); err != nil {
			t.Errorf("%q: %v", c.text, err)
		} else if got := dump(t, f); got != c.want {
			t.Errorf("%q gives %q, want %q", c.text, got, c.want)
		}
	}
}

func TestWhatIsSkippedIsCounted(t *testing.T) {
	f, err := read(t, "\xc9tude;\n;\ntime;status\nweeks;\n3,5;1\n\n4;0\nSource: us\n", ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	c, err := f.Select(t.Context(), Roles{})
	if err != nil {
		t.Fatal(err)
	}
	if noteText(c.Notes, "lines_skipped") != "Skipped 1 title line, 1 unit line, 2 blank lines and 1 footer line." || noteText(c.Notes, "encoding_guessed") == "" ||
		c.Unit != "weeks" || f.Where(1) != "line 7" || f.Format() != "CSV, ; separated, decimal comma, Windows-1252" {
		t.Errorf("%s: row 2 on %s, unit %q, notes %v", f.Format(), f.Where(1), c.Unit, c.Notes)
	}
}

func TestBrokenTextIsRefused(t *testing.T) {
	for text, want := range map[string][]string{
		"":                                 of("empty"),
		"time,status\n":                    of("no rows"),
		"time,status\n1,1\n2,0,9\n3,1\n":   of("line 3", "3 values"),
		"time,status\n1,1\n2,0,9\n3\n4,1":  of("line 3", "3 values"),
		"time,status\n3,5,1\n4,2,0\n":      of("line 2", "3 values"),
		"time,status\n1,1\n2,\"0\n3,1\n":   of("line 3", "quotation"),
		"time status x\n1 1 2\n2 0\n3 1 4": of("line 3", "NA"),
		"\x01\x00\x00\x00\x02\x00\x00\x00": of("neither text"),
	} {
		_, err := selectText(t, text, Roles{})
		wantError(t, err, want...)
	}
}

// endless repeats its text for ever.
type endless string

func (e endless) Read(p []byte) (int, error) {
	n := copy(p, e)
	for n < len(p) {
		n += copy(p[n:], p[:n])
	}
	return n, nil
}

func TestEndlessInputIsRefused(t *testing.T) {
	for _, text := range []endless{"x", "\x00", "1\n"} {
		_, err := Read(t.Context(), "-", io.MultiReader(strings.NewReader("t\n"), text), ReadOptions{})
		wantError(t, err, "limit")
	}
}

// largeFile writes rows that span many chunks, with remarks that hold newlines and quotes.
func largeFile(t *testing.T, newline, lastRemark string) (path string, times []float64, lastLine int) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	text := []byte("Title" + newline + "time,status,remark")
	for lastLine = 2; len(text) <= inPlaceBytes; lastLine++ {
		written := strconv.FormatFloat(math.Exp(8*random.NormFloat64()), "fg"[random.IntN(2)], random.IntN(18), 64)
		time, _ := strconv.ParseFloat(written, 64)
		remark := "a"
		if len(times)%50_000 > 45_000 {
			remark = `"x` + strings.Repeat(newline+`1,1,""y""`, 20) + `"`
			lastLine += 20
		}
		text, times = fmt.Appendf(text, "%s%s,1,%s", newline, written, remark), append(times, time)
	}
	path = filepath.Join(t.TempDir(), "large.csv")
	if err := os.WriteFile(path, append(text, newline+"1,0,"+lastRemark...), 0o600); err != nil {
		t.Fatal(err)
	}
	return path, append(times, 1), lastLine + 1
}

func TestLargeFilesAreReadExactly(t *testing.T) {
	for _, c := range [][2]string{{"\n", "é"}, {"\r\n", "é"}, {"\r", "é"}, {"\n", "\xe9"}} {
		path, times, lastLine := largeFile(t, c[0], c[1])
		progress := 0.0
		f, err := Open(t.Context(), path, ReadOptions{Progress: func(fraction float64) { progress = fraction }})
		if err != nil {
			t.Fatal(err)
		}
		var group sync.WaitGroup
		for range 3 {
			group.Go(func() {
				columns, err := f.Columns(t.Context(), "remark", "time")
				if err != nil || !slices.Equal(columns[1].Values, times) || len(columns[0].Levels) != 3 || columns[0].Cell(len(times)-1) != "é" {
					t.Errorf("%q: the columns differ from what was written; error %v", c, err)
				}
			})
		}
		group.Wait()
		if got := f.Where(len(times) - 1); got != fmt.Sprint("line ", lastLine) || progress != 1 {
			t.Errorf("%q: the last row is on %s, want %d; progress %v", c, got, lastLine, progress)
		}
	}
}

func TestALargeFileThatChangesIsNoticed(t *testing.T) {
	path, _, _ := largeFile(t, "\n", "z")
	f, err := Open(t.Context(), path, ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for _, size := range []int{2 * inPlaceBytes, 10} {
		if err := os.WriteFile(path, []byte(strings.Repeat("7", size)), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err = f.Columns(t.Context(), "time")
		wantError(t, err, "changed")
	}
}

func TestAWordFarDownMakesAColumnText(t *testing.T) {
	_, err := selectText(t, "time,status\n"+strings.Repeat("1,1\n", 100_000)+"2x,1\n", Roles{})
	wantError(t, err, "line 100002", `"2x"`)
}

func TestOpenAndFiles(t *testing.T) {
	dir := t.TempDir()
	for _, name := range of("b.CSV", "a.csv.gz", "notes.md", ".hidden.csv", "~$c.xlsx", "c.RData") {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if got := Files(dir); !slices.Equal(got, of("a.csv.gz", "b.CSV", "c.RData")) {
		t.Errorf("Files gives %q", got)
	}
	_, err := Open(t.Context(), dir, ReadOptions{})
	wantError(t, err, "folder")
	_, err = Open(t.Context(), filepath.Join(dir, "absent\x1b.csv"), ReadOptions{})
	if wantError(t, err, `absent\x1b.csv`); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("%v is not fs.ErrNotExist", err)
	}
}
