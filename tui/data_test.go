package tui

import (
	"os"
	"testing"
)

func saveRows(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestAFaultyRowIsNoDeadEnd(t *testing.T) {
	t.Chdir(t.TempDir())
	saveRows(t, "my trial.csv", "time,status\n1,1\n2,0\n-3,1\n")
	begin(t, "", "my trial.csv").sees("my trial.csv, line 4").keys("Enter").sees("Look at line 4").keys("Enter").sees("Step 3 of 3 · line 4")
	begin(t, "", "my trial.csv").keys("Enter j Enter").sees("where time >= 0", "2 subjects")
	u := begin(t, "", "my trial.csv")
	saveRows(t, "my trial.csv", "time,status\n1,1\n2,0\n3,1\n")
	u.keys("Enter j j Enter").sees("3 subjects, 2 events")
}

func TestDroppedRowsCanBeFound(t *testing.T) {
	t.Chdir(t.TempDir())
	saveRows(t, "gaps.csv", "time,status\n1,1\n,0\n3,1\n4,0\n,1\n")
	begin(t, "data", "gaps.csv").keys("Tab Tab j").sees("See lines 3 and 6").keys("Enter").sees("line 3", "left out, as one missing time")
}

func TestEventCodesAreTickedInAList(t *testing.T) {
	t.Chdir(t.TempDir())
	saveRows(t, "codes.csv", "time,status\n1,0\n2,1\n3,1\n4,2\n5,2\n6,2\n")
	begin(t, "", "codes.csv").sees("any but 0").keys("Enter").sees("5 events").
		keys("r j j j Enter").sees("2 rows", "3 rows").keys("j Space Enter Esc").sees("3 events")
}
