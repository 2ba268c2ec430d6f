package datasets

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets/internal/parquet"
	"github.com/riskset/riskset/datasets/internal/rdata"
	"github.com/riskset/riskset/datasets/internal/spss"
	"github.com/riskset/riskset/datasets/internal/stata"
	"github.com/riskset/riskset/datasets/internal/table"
	"github.com/riskset/riskset/datasets/internal/xport"
)

// A reader turns one format's bytes into a frame.
type reader func(in *input, ctx context.Context, data []byte) (*Frame, error)

func (in *input) decode(ctx context.Context, data []byte) (*Frame, error) {
	if read := recognise(data); read != nil {
		return read(in, ctx, data)
	}
	return in.readText(ctx, data)
}

// recognise returns the reader for a file's first bytes, or nil for text.
func recognise(data []byte) reader {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return (*input).readZip
	case parquet.Is(data):
		return (*input).readParquet
	case rdata.Is(data):
		return partsReader("R", "data frame", rdata.Read)
	case xport.Is(data):
		return partsReader("SAS transport", "data set", xport.Read)
	case stata.Is(data):
		return tableReader("Stata", stata.Read)
	case spss.Is(data):
		return tableReader("SPSS", spss.Read)
	}
	if advice := adviceFor(data[:min(len(data), headBytes)]); advice != "" {
		return func(*input, context.Context, []byte) (*Frame, error) { return nil, errors.New(advice) }
	}
	return nil
}

// adviceFor says how to convert a format that is known but not read, or returns "".
func adviceFor(head []byte) string {
	text := strings.TrimLeft(strings.TrimPrefix(string(head), utf8Mark), " \t\r\n")
	starts := func(magics ...string) bool {
		return slices.ContainsFunc(magics, func(magic string) bool { return strings.HasPrefix(text, magic) })
	}
	switch {
	case starts(strings.Repeat("\x00", 12) + "\xc2\xea\x81"):
		return "this is a SAS .sas7bdat file, which riskset does not read; convert it to .xpt or CSV with PROC EXPORT, or in R with write.csv(haven::read_sas(file))"
	case starts("**COMPRESSED**"):
		return "this is a SAS CPORT file, which riskset does not read; in SAS, export it with the XPORT engine or as CSV"
	case starts("\xd0\xcf\x11\xe0"):
		return "this is an .xls or password-protected Excel file, which riskset does not read; in Excel, save it as .xlsx or CSV"
	case strings.Contains(text[:min(len(text), 200)], "SPSS PORT FILE"):
		return "this is an SPSS portable file, which riskset does not read; in SPSS, save it as .sav"
	case starts("ARROW1\x00", "FEA1"):
		return "this is a Feather file, which riskset does not read; save it as Parquet or CSV"
	case starts("SQLite format 3\x00"):
		return "this is an SQLite database; export a table with sqlite3 -header -csv"
	case starts("\x28\xb5\x2f\xfd"):
		return "this file is compressed with zstd; unpack it with zstd -d"
	case starts("%PDF-", "\x89PNG", "\xff\xd8\xff"):
		return "this is a document or a picture, not a table; export the data as CSV"
	case starts("<?xml", "<!DOCTYPE", "<!doctype", "<html", "<table"):
		return "this is a web page or XML, not a table; open it in a spreadsheet and save it as CSV"
	case starts(`{"`, "{\n", "{\r", `{ "`, "[{", "[\n", "[\r", "[["):
		return "this is JSON, which riskset does not read; convert it to CSV"
	}
	return ""
}

// readZip reads a workbook, or the one file in an archive.
func (in *input) readZip(ctx context.Context, data []byte) (*Frame, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, table.ErrCorrupt
	}
	var files []*zip.File
	size, most := 0, table.MaxUnpacked()
	for _, file := range archive.File {
		if size += int(min(file.UncompressedSize64, uint64(most)+1)); size > most {
			return nil, table.TooLarge()
		}
		if !file.FileInfo().IsDir() && !strings.HasPrefix(path.Base(file.Name), ".") {
			files = append(files, file)
		}
	}
	if err := table.CheckSwelling(len(data), size); err != nil {
		return nil, err
	}
	has := func(name string) bool {
		return slices.ContainsFunc(files, func(file *zip.File) bool { return strings.EqualFold(strings.ReplaceAll(file.Name, `\`, "/"), name) })
	}
	switch {
	case has("xl/workbook.bin") || has("content.xml"):
		return nil, errors.New("this is an .xlsb or OpenDocument file, which riskset does not read; save it as .xlsx or CSV")
	case has("xl/workbook.xml"):
		return in.readWorkbook(ctx, data, files)
	case len(files) != 1:
		return nil, fmt.Errorf("this zip archive holds %s; unpack it and name one", counted(len(files), "file"))
	}
	r, err := files[0].Open()
	if err != nil {
		return nil, table.ErrCorrupt
	}
	return in.unpack(ctx, "zip", damageReader{r})
}
