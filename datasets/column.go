package datasets

// A Kind says what a column holds.
type Kind uint8

// The kinds of column.
const (
	Number Kind = iota
	Text
	Date // days since 1970-01-01
)

// A Factor gives each row one of a few names.
type Factor struct {
	// Codes index Levels; −1 is missing.
	Codes []int32
	// Levels stand in the file's own order where it has one, else by number or alphabet.
	Levels []string
}

// A Column is one typed variable of a [Frame]. Treat it as read-only.
type Column struct {
	Name string
	// Label is the longer description that some formats store.
	Label string
	Kind  Kind
	// Values holds a Number or Date column, with NaN for missing. A Text column
	// made from value labels keeps the numbers behind them here.
	Values []float64
	// Factor holds a Text column.
	Factor
}
