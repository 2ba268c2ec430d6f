package datasets

import (
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"slices"
	"testing"
)

func checkClean(t *testing.T, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if Clean(text) != text {
			t.Fatalf("%q is not clean", text)
		}
	}
}

// checkCohort checks all that a caller of Select relies on.
func checkCohort(t *testing.T, f *Frame, r Roles) {
	t.Helper()
	c, err := f.Select(t.Context(), r)
	if err != nil {
		checkClean(t, err.Error())
		return
	}
	rows := len(c.Row)
	for _, d := range c.Dropped {
		rows += d.Rows
	}
	if len(c.Row) == 0 || len(c.Time) != len(c.Row) || len(c.Event) != len(c.Row) || !c.Grouped && rows != f.Rows() {
		t.Fatalf("%d rows became %+v", f.Rows(), c)
	}
	for i, time := range c.Time {
		if !(time >= 0) || math.IsInf(time, 0) || c.Right != nil && !(c.Right[i] >= time) || c.Entry != nil && !(c.Entry[i] <= time) ||
			c.Weight != nil && !(c.Weight[i] >= 1) || c.Group.Codes != nil && c.Group.Codes[i] < 0 {
			t.Fatalf("element %d of %+v is impossible", i, c)
		}
	}
	for _, note := range c.Notes {
		checkClean(t, note.Text)
	}
	checkClean(t, slices.Concat(c.Taken, c.Group.Levels, c.Cause.Levels, of(c.Unit))...)
	if again, err := f.Select(t.Context(), c.Roles); err != nil || spell(again) != spell(c) {
		t.Fatalf("the settled roles %+v give %+v, %v", c.Roles, again, err)
	}
}

// checkFile reads any bytes, and checks whatever frame comes of them.
func checkFile(t *testing.T, data []byte) {
	f, err := Read(t.Context(), "fuzz", bytes.NewReader(data), ReadOptions{})
	var columns []*Column
	if err == nil {
		columns, err = f.Columns(t.Context(), f.Names()...)
	}
	if err != nil {
		checkClean(t, err.Error())
		return
	}
	for i, c := range columns {
		levels := slices.Sorted(slices.Values(c.AsFactor().Levels))
		checkClean(t, append(of(c.Name, c.Label, c.Cell(f.Rows()-1), f.Where(f.Rows()-1)), levels...)...)
		if c.Name != f.Names()[i] || c.rows() != f.Rows() || len(slices.Compact(levels)) != len(levels) || c.Summary().Missing > f.Rows() {
			t.Fatalf("column %q of %d rows is %+v", f.Names()[i], f.Rows(), c)
		}
	}
	first, last := f.Names()[0], f.Names()[len(columns)-1]
	for _, r := range []Roles{{}, {Group: of(last), Competing: true}, {From: first, To: last}, {Strata: of(first + "@median"), Covariates: of(last), After: 1}} {
		checkCohort(t, f, r)
	}
}

// fuzzSamples seeds with sample files, unpacked so that changes reach the format's own reader.
func fuzzSamples(f *testing.F, patterns ...string) {
	for _, pattern := range patterns {
		for _, data := range samples(f, pattern) {
			if r, err := gzip.NewReader(bytes.NewReader(data)); err == nil {
				data, _ = io.ReadAll(r)
			}
			f.Add(data)
		}
	}
	f.Fuzz(checkFile)
}

func FuzzR(f *testing.F)     { fuzzSamples(f, "*.RData", "odd.rds", "trial-native.rds") }
func FuzzStata(f *testing.F) { fuzzSamples(f, "*.dta") }
func FuzzSPSS(f *testing.F)  { fuzzSamples(f, "*.sav") }
func FuzzSAS(f *testing.F)   { fuzzSamples(f, "*.xpt") }
func FuzzExcel(f *testing.F) { fuzzSamples(f, "trial.xlsx") }

func FuzzParquet(f *testing.F) {
	f.Add(parquetSample(f))
	fuzzSamples(f, "*.parquet")
}

func FuzzText(f *testing.F) {
	for _, text := range savedForms {
		f.Add([]byte(text))
	}
	for _, text := range of(ages, spans, "left,right / 1,3 / ,2", "entry,time / 1,4+ / 0,<3", "year,entering,deaths / 0-1,9,1 / 1-2,5,2", "a,b / 4 Mar 21 6:00 pm,13/04/21") {
		f.Add([]byte(lines(text)))
	}
	f.Fuzz(checkFile)
}

func FuzzWhere(f *testing.F) {
	for _, text := range of("age >= 60 and not (sex == 'f' or `time` in (1, 2))", "1 < age <= 50 | is.na(age)", "age is not missing") {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		frame, err := read(t, lines(ages), ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		checkCohort(t, frame, Roles{Where: text})
	})
}

func FuzzTyped(f *testing.F) {
	f.Add("A: 3 4+ 5; B: 2 <7")
	f.Fuzz(func(t *testing.T, text string) {
		if frame, err := Typed(text); err != nil {
			checkClean(t, err.Error())
		} else {
			checkCohort(t, frame, Roles{Group: frame.Names()[1:]})
		}
	})
}
