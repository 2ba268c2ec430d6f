package model

import (
	"fmt"
	"slices"

	"github.com/riskset/riskset/stats"
)

type labelledTest struct {
	label string
	stats.Test
}

func testTable(title, name string, tests []labelledTest) *Table {
	return &Table{Title: title, Rows: len(tests), Columns: slices.Concat(
		[]Column{textCol(name, name, func(row int) string { return tests[row].label })},
		chiSquareCols(func(row int) stats.Test { return tests[row].Test }),
	)}
}

func chiSquareCols(test func(row int) stats.Test) []Column {
	return []Column{
		numberCol("statistic", "χ²", numberColumn, func(row int) float64 { return test(row).Statistic }),
		numberCol("df", "df", countColumn, func(row int) float64 { return float64(test(row).DF) }),
		numberCol("p", "p", pColumn, func(row int) float64 { return test(row).P }),
	}
}

// testPhrase is "χ² = 2.88 on 1 df, p = 0.090".
func testPhrase(t stats.Test) string {
	if t.DF == 0 {
		return "test undefined"
	}
	return fmt.Sprintf("χ² = %s on %d df, %s", num(t.Statistic), t.DF, pEquals(t.P))
}
