//go:build ignore

// Writes trial.parquet with Apache Arrow's own library, as R and pandas do.
// Run in a scratch module that requires github.com/apache/arrow-go/v18.
package main

import (
	"log"
	"os"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"
)

const rows = `[
{"time": 5.7, "status": 1, "arm": "placebo", "site": "Zürich", "seen": "2021-03-04", "stamp": "2021-03-04T06:00:00Z", "id": 1},
{"time": 10, "status": 0, "arm": "drug é", "site": "Oslo", "seen": "1959-12-31", "id": 2},
{"status": 1, "site": "", "stamp": "1970-01-01T00:00:00Z", "id": 3},
{"time": 300.25, "arm": "placebo", "site": "Oslo", "seen": "2000-02-29", "stamp": "1999-12-31T23:59:59Z", "id": 4}]`

func main() {
	field := func(name string, t arrow.DataType) arrow.Field {
		return arrow.Field{Name: name, Type: t, Nullable: true}
	}
	schema := arrow.NewSchema([]arrow.Field{
		field("time", arrow.PrimitiveTypes.Float64), field("status", arrow.PrimitiveTypes.Int8),
		field("arm", &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: arrow.BinaryTypes.String}),
		field("site", arrow.BinaryTypes.String), field("seen", arrow.PrimitiveTypes.Date32),
		field("stamp", arrow.FixedWidthTypes.Timestamp_ns), field("id", arrow.PrimitiveTypes.Uint64),
	}, nil)
	record, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(rows))
	if err != nil {
		log.Fatal(err)
	}
	out, err := os.Create("trial.parquet")
	if err != nil {
		log.Fatal(err)
	}
	table := array.NewTableFromRecords(schema, []arrow.RecordBatch{record})
	if err := pqarrow.WriteTable(table, out, 100, nil, pqarrow.NewArrowWriterProperties(pqarrow.WithStoreSchema())); err != nil {
		log.Fatal(err)
	}
}
