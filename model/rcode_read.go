package model

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/model/internal/plaintext"
	"github.com/riskset/riskset/model/internal/rtext"
)

// mostInlineRows keeps a script small enough for a terminal's clipboard.
const mostInlineRows = 2000

// inFile reports whether R could open the data by their name.
func (s source) inFile() bool {
	info, err := os.Stat(s.name)
	return s.name != stdinName && err == nil && info.Mode().IsRegular()
}

func (s *rScript) goesInline() bool {
	_, builtin := s.source.builtin()
	own := builtin || s.source.simulated() || strings.HasPrefix(s.source.name, typedPrefix)
	return (own || s.cohort.Grouped) && s.frame.Rows() <= mostInlineRows
}

// readSource gives the lines that read the script's columns from the source, unless it finds that untidy.
func (s *rScript) readSource() []string {
	format, packing := unpacked(s.frame.Format())
	format, detail, _ := strings.Cut(format, ", ")
	path := rtext.String(when(strings.HasPrefix(s.source.name, "~"), "./", "") + s.source.name)
	skipped := slices.ContainsFunc(s.frame.Notes(), func(note datasets.Note) bool { return note.Code == "lines_skipped" || note.Code == "no_header" })
	switch {
	case s.untidy != "":
		return nil
	case s.goesInline():
		return s.inline()
	case !s.source.inFile():
		s.untidy = "they are in no file"
		return nil
	case format == "CSV" || format == "TSV" || format == "text":
		return s.readText(path)
	case skipped || s.source.encoding != "":
		s.untidy = "the file holds more than one plain table"
		return nil
	}
	// A format's detail is as in "sheet visits" or "data frame trial".
	var read string
	switch format {
	case "Stata":
		read = "haven::read_dta({1})"
	case "SPSS":
		read = "haven::read_sav({1})"
	case "SAS transport":
		read = when(detail == "", "haven::read_xpt({1})", "")
	case "Parquet":
		read = "arrow::read_parquet({1})"
	case "Excel":
		read, detail = `readxl::read_excel({1}, sheet = {2}, na = c("", "NA", "."), guess_max = 1e6)`, strings.TrimPrefix(detail, "sheet ")
	case "R":
		read, detail = s.readRData(detail != ""), strings.TrimPrefix(detail, "data frame ")
	}
	if read == "" || strings.HasSuffix(detail, "…") || format != "R" && packing != "" {
		s.untidy = "R has no plain way to reach this table in the file"
		return nil
	}
	return slices.Concat([]string{s.fill("d <- as.data.frame("+read+")", path, rtext.String(detail))}, s.storedTypes(format))
}

// unpacked splits a frame's format, as in "R, data frame trial, gzip", from its compression.
func unpacked(format string) (rest, packing string) {
	for _, packing := range []string{"gzip", "bzip2", "xz", "zip"} {
		if rest, ok := strings.CutSuffix(format, ", "+packing); ok {
			return rest, packing
		}
	}
	return format, ""
}

// readRData tells a single object from a workspace by the file's name, as R's users do.
func (s *rScript) readRData(named bool) string {
	switch ending := strings.ToLower(filepath.Ext(s.source.name)); {
	case ending == ".rds":
		return "readRDS({1})" + when(named, "[[{2}]]", "")
	case ending != ".rda" && ending != ".rdata":
		return ""
	case named:
		return "local({ load({1}); get({2}) })"
	}
	return "local(Find(is.data.frame, mget(load({1}))))"
}

// storedTypes makes R's columns of the kinds that riskset found.
func (s *rScript) storedTypes(format string) (lines []string) {
	labelled := format == "Stata" || format == "SPSS" || format == "SAS transport"
	for _, c := range s.columns {
		code := "as.numeric({1})"
		switch {
		case c.Kind == datasets.Date && slices.ContainsFunc(c.Values, func(day float64) bool { return day-math.Floor(day) > 0 }):
			s.untidy = "its dates have times of day"
		case c.Kind == datasets.Date:
			code = "as.Date({1})"
		case c.Kind == datasets.Text && c.Values != nil && !labelled:
			code = "as.character(if (is.factor({1})) {1} else haven::as_factor({1}))"
		case c.Kind == datasets.Text && c.Values != nil:
			code = "as.character(haven::as_factor({1}))"
		case c.Kind == datasets.Text:
			code = when(labelled, "haven::zap_empty(trimws({1}))", "trimws({1})")
		}
		lines = append(lines, s.fill("{1} <- "+code, s.values(c.Name)))
	}
	return lines
}

// readText trusts R with a text file only after a plain reading of it has given the same cells.
func (s *rScript) readText(path string) []string {
	dialect, err := plaintext.Match(s.ctx, s.source.name, s.frame, s.columns)
	if err != nil {
		s.fail(s.ctx.Err())
		s.untidy = "a plain reading of the file gives other values"
		return nil
	}
	options := when(dialect.Separator == ',', "", ", sep = "+strings.Replace(rtext.String(string(dialect.Separator)), `\x09`, `\t`, 1))
	if dialect.Separator == ' ' {
		options = `, sep = ""`
	}
	options += when(dialect.DecimalComma, `, dec = ","`, "") + when(dialect.Encoding == "", "", ", fileEncoding = "+rtext.String(dialect.Encoding))
	options += when(dialect.Padded, ", strip.white = TRUE", "")
	if len(dialect.Blanks) > 0 {
		options += ", na.strings = " + rtext.Strings(dialect.Blanks)
	}
	lines := []string{"d <- read.csv(" + path + options + s.readOptions() + ")"}
	for _, c := range s.columns {
		if c.Kind == datasets.Date {
			lines = append(lines, s.fill("{1} <- as.Date({1}, {2})", s.values(c.Name), rtext.String(dialect.DateFormats[c.Name])))
		}
	}
	return lines
}

// readOptions keep read.csv from changing names, and from taking text for truth values or numbers.
func (s *rScript) readOptions() (options string) {
	var texts []string
	for _, c := range s.columns {
		isWord := func(level string) bool {
			return math.IsNaN(parsedNumber(level)) && !slices.Contains([]string{"t", "f", "true", "false"}, strings.ToLower(level))
		}
		if c.Kind == datasets.Text && !slices.ContainsFunc(c.Levels, isWord) {
			texts = append(texts, rtext.Name(c.Name)+` = "character"`)
		}
	}
	if slices.ContainsFunc(s.frame.Names(), func(name string) bool { return !rtext.IsBare(name) }) {
		options = ", check.names = FALSE"
	}
	return options + when(texts == nil, "", ", colClasses = c("+strings.Join(texts, ", ")+")")
}

func (s *rScript) inline() []string {
	columns := mapped(s.columns, func(c *datasets.Column) string {
		values := rtext.Numbers(c.Values)
		if c.Kind == datasets.Text {
			codes := mapped(c.Codes, func(code int32) float64 { return when(code < 0, math.NaN(), float64(code+1)) })
			values = rtext.Strings(c.Levels) + "[" + rtext.Numbers(codes) + "]"
		}
		return "  " + rtext.Name(c.Name) + " = " + values
	})
	if s.readOptions() != "" {
		columns = append(columns, "  check.names = FALSE")
	}
	return []string{"d <- data.frame(\n" + strings.Join(columns, ",\n") + ")"}
}

// readUsedRows gives the lines that read the table of used rows.
func (s *rScript) readUsedRows(why string) []string {
	if s.goesInline() {
		return s.inline()
	}
	const file = "riskset-used.csv"
	lines := []string{
		"# R cannot be given these data as they stand: " + why + ".",
		"# First have riskset write the rows that it used" + when(s.ReadsStdin(), ", from the same input:", ":"),
		s.commandComment("--table", usedTableName, "--format", "csv") + " > " + file,
		`d <- read.csv("` + file + `", na.strings = ""` + s.readOptions() + ")",
	}
	// The CSV has an apostrophe before text that a spreadsheet would run as a formula.
	guarded := func(text string) bool { return strings.IndexAny(text, "=+-@") == 0 }
	const unguard = `{1} <- sub("^'([-=+@])", "\\1", {1})`
	if slices.ContainsFunc(s.frame.Names(), guarded) {
		lines = append(lines, s.fill(unguard, "names(d)"))
	}
	for _, c := range s.columns {
		if c.Kind == datasets.Date {
			lines = append(lines, s.fill("{1} <- as.numeric(as.POSIXct({1}, \"UTC\")) / 86400", s.values(c.Name)))
		} else if slices.ContainsFunc(c.Levels, guarded) {
			lines = append(lines, s.fill(unguard, s.values(c.Name)))
		}
	}
	return lines
}
