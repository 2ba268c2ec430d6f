package parquet

import (
	"encoding/base64"
	"encoding/binary"
)

// arrowFactors names the columns that were factors in R or categories in pandas. Parquet has no
// such type, so Arrow notes it in a copy of its own schema: a FlatBuffers message after 8 bytes of framing.
func arrowFactors(encoded string) (names []string) {
	// The places of fields in Arrow's Message, Schema and Field tables.
	const messageHeader, schemaFields, fieldName, fieldDictionary = 2, 1, 0, 4
	data, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil || len(data) < 8 {
		return nil
	}
	b := flatBuffer(data[8:])
	fields := b.child(b.child(b.word(0), messageHeader), schemaFields)
	for i := range min(b.word(fields), len(b)/4) {
		at := fields + 4 + 4*i
		field := at + b.word(at)
		if name := b.child(field, fieldName); name > 0 && b.child(field, fieldDictionary) > 0 {
			const longest = 1024
			names = append(names, string(b.slice(name+4, min(b.word(name), longest))))
		}
	}
	return names
}

// A flatBuffer reads as zeros outside its bounds.
type flatBuffer []byte

func (b flatBuffer) slice(at, n int) []byte {
	if n = max(n, 0); at < 0 || at+n > len(b) {
		return make([]byte, n)
	}
	return b[at : at+n]
}

func (b flatBuffer) word(at int) int  { return int(int32(binary.LittleEndian.Uint32(b.slice(at, 4)))) }
func (b flatBuffer) short(at int) int { return int(binary.LittleEndian.Uint16(b.slice(at, 2))) }

// child follows a table's field to the table, vector or string that it points at, or returns −1.
func (b flatBuffer) child(table, field int) int {
	directory, entry := table-b.word(table), 4+2*field
	if table < 0 || entry >= b.short(directory) || b.short(directory+entry) == 0 {
		return -1
	}
	at := table + b.short(directory+entry)
	return at + b.word(at)
}
