package datasets_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/riskset/riskset/datasets"
)

func TestAConditionSettlesNamesAndValues(t *testing.T) {
	frame, err := datasets.Read(t.Context(), "rows", strings.NewReader("age,sex,seen\n60,Male,1970-01-05\n70,female,1970-01-20\n"), datasets.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	c, err := frame.Condition(t.Context(), datasets.Roles{Where: "65 > AGE and sex == male and seen <= 1970-01-11"})
	if err != nil || c.Op != "and" || len(c.Parts) != 3 {
		t.Fatalf("got %+v, %v", c, err)
	}
	if age := c.Parts[0]; age.Column.Name != "age" || age.Op != "<" || age.Value != 65 {
		t.Errorf("got %+v, want age < 65", age)
	}
	if sex := c.Parts[1]; sex.Op != "in" || !slices.Equal(sex.Levels, []string{"Male"}) {
		t.Errorf("got %+v, want the level Male", sex)
	}
	if seen := c.Parts[2]; seen.Op != "<=" || seen.Value != 10 {
		t.Errorf("got %+v, want day 10", seen)
	}
}
