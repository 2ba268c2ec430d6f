package datasets

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
)

// The files in testdata are written by make.R and make.py there, which state these values.
const trialCells = `time=5.7|10||300.25
status=1|0|1|
arm=placebo|drug é||placebo
site=Zürich|Oslo||Oslo
seen=2021-03-04|1959-12-31||2000-02-29
stamp=2021-03-04 06:00:00||1970-01-01|1999-12-31 23:59:59
id=1|2|3|4`

func samples(t testing.TB, pattern string) map[string][]byte {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("testdata", pattern))
	files := map[string][]byte{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = data
	}
	if len(files) == 0 {
		t.Fatalf("no sample matches %s", pattern)
	}
	return files
}

func openSample(t *testing.T, name string, o ReadOptions) *Frame {
	t.Helper()
	f, err := Open(t.Context(), filepath.Join("testdata", name), o)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestEveryFormatGivesTheSameCells(t *testing.T) {
	for name := range samples(t, "trial*") {
		t.Run(name, func(t *testing.T) {
			f := openSample(t, name, ReadOptions{})
			if got := dump(t, f); got != trialCells {
				t.Fatalf("as %s:\n%s", f.Format(), got)
			}
			columns, _ := f.Columns(t.Context(), "time", "arm", "seen")
			extension := filepath.Ext(name)
			if columns[0].Kind != Number || columns[2].Kind != Date || extension != ".xlsx" && extension != ".parquet" && columns[0].Label != "Months on study" {
				t.Errorf("time is %+v and seen is %+v", columns[0], columns[2])
			}
			if keepsOrder := extension != ".xlsx" && extension != ".xpt"; keepsOrder != (columns[1].Levels[0] == "placebo") {
				t.Errorf("arm has the levels %q", columns[1].Levels)
			}
		})
	}
}

func TestLabelsAndMissingCodes(t *testing.T) {
	long := strings.Repeat("abcdefghij", 60)
	for name, want := range map[string]string{
		"codes.sav": "survival_time_in_days=3||7|\nstatus=Dead|Alive|Alive|Dead\nremark=" + long + "|b||d\nsex=Male|Female|Female|Male\nage=50|61|90|72",
		"codes.dta": "time=3||7|2\nstatus=In care|Left care|Left care|In care\nremark=" + strings.Repeat(long, 4) + "|b||d",
		"odd.rds":   "ok=TRUE|FALSE|\ntext=4|5|6\nwait=1|2|3\nsorted=1|2|3.5\nlatin=é|a|b\ny.time=2|4|6\ny.status=1|0|1",
	} {
		if got := dump(t, openSample(t, name, ReadOptions{})); got != want {
			t.Errorf("%s:\n%s", name, got)
		}
	}
	// In codes.sav 1 is labelled Dead and 2 Alive: the words outrank the rule that 2 is the event.
	for _, c := range []struct {
		name  string
		roles Roles
		want  string
	}{{"codes.sav", Roles{}, "3 7+"}, {"codes.sav", Roles{EventValues: of("2")}, "3+ 7"}, {"codes.dta", Roles{Where: "status <= 1"}, "3+ 7 2+"}} {
		if got, err := openSample(t, c.name, ReadOptions{}).Select(t.Context(), c.roles); err != nil || spell(got) != c.want {
			t.Errorf("%s with %+v gives %v, %v", c.name, c.roles, got, err)
		}
	}
	if notes := openSample(t, "odd.rds", ReadOptions{}).Notes(); !strings.Contains(noteText(notes, "columns_skipped"), "items") {
		t.Errorf("the list column is not in the notes %v", notes)
	}
}

func TestSeveralTablesAreAsked(t *testing.T) {
	_, err := Open(t.Context(), "testdata/two-frames.RData", ReadOptions{})
	wantAnswers(t, err, "object=d object=other")
	_, err = Open(t.Context(), "testdata/two-sheets.xlsx", ReadOptions{})
	wantAnswers(t, err, "sheet=First sheet=Second")
	_, err = Open(t.Context(), "testdata/two-sheets.xlsx", ReadOptions{Sheet: "Third"})
	wantError(t, err, "Third", "Second")
	if f := openSample(t, "two-frames.RData", ReadOptions{Object: "OTHER"}); f.Rows() != 2 || f.Where(1) != "row 2" {
		t.Errorf("other has %d rows, the last on %s", f.Rows(), f.Where(1))
	}
	if f := openSample(t, "two-sheets.xlsx", ReadOptions{Sheet: "second"}); f.Format() != "Excel, sheet Second" || f.Where(0) != "line 4" {
		t.Errorf("%s starts on %s", f.Format(), f.Where(0))
	}
}

func parquetSample(t testing.TB) []byte {
	t.Helper()
	type row struct {
		Time  *float32  `parquet:"time,optional,snappy"`
		Died  bool      `parquet:"died"`
		Arm   string    `parquet:"arm,dict,zstd"`
		Seen  int32     `parquet:"seen,date"`
		Stamp time.Time `parquet:"stamp,timestamp(microsecond)"`
		Dose  int64     `parquet:"dose,decimal(2:10)"`
		Count uint32    `parquet:"count"`
		Items []int32   `parquet:"items,list"`
	}
	var out bytes.Buffer
	rows := []row{{new(float32(5.7)), true, "b", 365, time.Unix(21600, 0), -7, 4e9, nil}, {nil, false, "a", -1, time.Unix(0, 0), 1250, 0, []int32{1, 2}}}
	if err := parquet.Write(&out, rows, parquet.MaxRowsPerRowGroup(1)); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestParquet(t *testing.T) {
	f, err := read(t, string(parquetSample(t)), ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	const want = "time=5.7|\ndied=true|false\narm=b|a\nseen=1971-01-01|1969-12-31\nstamp=1970-01-01 06:00:00|1970-01-01\ndose=-0.07|12.5\ncount=4000000000|0"
	if got := dump(t, f); got != want || !strings.Contains(noteText(f.Notes(), "columns_skipped"), "items") {
		t.Errorf("%s\nnotes %v", got, f.Notes())
	}
}

func gzipped(t *testing.T, data []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	if _, err := w.Write(data); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestCompressedText(t *testing.T) {
	var zipped bytes.Buffer
	w := zip.NewWriter(&zipped)
	entry, _ := w.Create("a.csv")
	if _, err := io.WriteString(entry, tidyText); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	packed := gzipped(t, []byte(tidyText))
	for format, data := range map[string][]byte{"CSV, gzip": packed, "CSV, zip": zipped.Bytes()} {
		if f, err := read(t, string(data), ReadOptions{}); err != nil || f.Format() != format || f.Rows() != 3 {
			t.Errorf("%s gives %+v, %v", format, f, err)
		}
	}
	_, err := read(t, string(packed[:len(packed)-5]), ReadOptions{})
	wantError(t, err, "cut short")
	_, err = read(t, string(gzipped(t, gzipped(t, gzipped(t, packed)))), ReadOptions{})
	wantError(t, err, "times over")
}

func TestKnownFormatsGetAdvice(t *testing.T) {
	for start, want := range map[string]string{
		strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60": "read_sas", "\xd0\xcf\x11\xe0\xa1\xb1": ".xlsx", `[{"time": 1}]`: "JSON", "RDA3\nA\n3\n": "ascii",
	} {
		_, err := read(t, start, ReadOptions{})
		wantError(t, err, want)
	}
}

func TestDeepNestingIsRefused(t *testing.T) {
	const header, listOfOne = "X\n\x00\x00\x00\x02\x00\x04\x00\x00\x00\x02\x03\x00", "\x00\x00\x00\x13\x00\x00\x00\x01"
	_, err := read(t, header+strings.Repeat(listOfOne, 5000), ReadOptions{})
	wantError(t, err, "nested deeper")
	_, err = selectText(t, lines(ages), Roles{Where: strings.Repeat("(", 5000)})
	wantError(t, err, "nested deeper")
}

// A file that is cut anywhere is refused, or has lost nothing but padding or, in old Stata files, its closing labels.
func TestCutFilesNeverLoseRowsSilently(t *testing.T) {
	files := samples(t, "trial*")
	files["parquet"] = parquetSample(t)
	for name, data := range files {
		for n := 32; n < len(data); n += 7 {
			f, err := read(t, string(data[:n]), ReadOptions{})
			if err != nil || strings.HasSuffix(name, ".xpt") && n%80 == 0 { // transport files state no length
				continue
			}
			if columns, err := f.Columns(t.Context(), "id"); err != nil || !slices.Equal(columns[0].Values, []float64{1, 2, 3, 4}) {
				t.Errorf("%s cut to %d bytes is read as %d rows of %s", name, n, f.Rows(), f.Format())
			}
		}
	}
}
