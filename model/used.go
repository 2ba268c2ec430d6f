package model

import (
	"context"
	"slices"

	"github.com/riskset/riskset/datasets"
)

const usedTableName = "used"

// usedRows are the rows in use as a tidy table, with the roles under which it gives the same analysis.
type usedRows struct {
	columns []*datasets.Column
	roles   datasets.Roles
	own     []*datasets.Column // the file's columns, on these rows
}

func (d *dataset) usedRows(ctx context.Context) (*usedRows, error) {
	all, err := d.frame.Columns(ctx, d.frame.Names()...)
	if err != nil {
		return nil, err
	}
	c := d.cohort
	u := &usedRows{roles: datasets.Roles{Untimed: c.Roles.Untimed, Cluster: c.Roles.Cluster, Covariates: c.Roles.Covariates}}
	rows := mapped(c.Row, func(row int32) int { return int(row) })
	for _, column := range all {
		own := &datasets.Column{Name: column.Name, Kind: column.Kind, Factor: datasets.Factor{Codes: picked(column.Codes, rows), Levels: column.Levels}}
		if column.Kind != datasets.Text {
			own.Values = picked(column.Values, rows)
		}
		u.own = append(u.own, own)
	}
	switch {
	case c.Right != nil:
		u.roles.Left, u.roles.Right = u.addNumbers("left", c.Time), u.addNumbers("right", c.Right)
	case !c.Roles.Untimed:
		u.roles.Time = []string{u.addNumbers("time", c.Time)}
	}
	u.roles.Event = u.addNumbers("event", mapped(c.Event, func(event bool) float64 { return when(event, 1.0, 0) }))
	u.roles.Entry, u.roles.Weights = u.addNumbers("entry", c.Entry), u.addNumbers("weight", c.Weight)
	if len(c.Cause.Levels) > 1 {
		cause := datasets.Factor{Levels: append(slices.Clone(c.Cause.Levels), d.censoredLabel()), Codes: slices.Clone(c.Cause.Codes)}
		for i, event := range c.Event {
			cause.Codes[i] = when(event, cause.Codes[i], int32(len(c.Cause.Levels)))
		}
		u.roles.Event = u.addFactor("cause", cause)[0]
	}
	u.roles.Group, u.roles.Strata = u.addFactor("group", c.Group), u.addFactor("stratum", c.Stratum)
	u.columns = append(u.columns, u.own...)
	return u, nil
}

// censoredLabel is a word for censoring that is no cause's.
func (d *dataset) censoredLabel() string {
	return unusedName("censored", func(name string) bool { return slices.Contains(d.cohort.Cause.Levels, name) })
}

func unusedName(name string, taken func(string) bool) string {
	for taken(name) {
		name += "_"
	}
	return name
}

func (u *usedRows) addNumbers(name string, values []float64) string {
	if values == nil {
		return ""
	}
	return u.add(&datasets.Column{Name: name, Kind: datasets.Number, Values: values})
}

func (u *usedRows) addFactor(name string, f datasets.Factor) []string {
	if len(f.Levels) == 0 {
		return nil
	}
	return []string{u.add(&datasets.Column{Name: name, Kind: datasets.Text, Factor: f})}
}

// add puts a role's column before the file's own, and returns its name. A column of the file that has
// the name already gives way if it is the same, and otherwise keeps it.
func (u *usedRows) add(c *datasets.Column) string {
	u.own = slices.DeleteFunc(u.own, func(own *datasets.Column) bool {
		return own.Name == c.Name && own.Kind == c.Kind && slices.Equal(own.Values, c.Values) && slices.Equal(own.Codes, c.Codes) && slices.Equal(own.Levels, c.Levels)
	})
	c.Name = unusedName(c.Name, func(name string) bool {
		return slices.ContainsFunc(u.own, func(own *datasets.Column) bool { return own.Name == name })
	})
	u.columns = append(u.columns, c)
	return c.Name
}

func (d *dataset) usedTable(ctx context.Context) (*Table, error) {
	u, err := d.usedRows(ctx)
	if err != nil {
		return nil, err
	}
	return &Table{Title: "The rows in use, as the analysis sees them", Rows: len(d.cohort.Row), Columns: mapped(u.columns, func(c *datasets.Column) Column {
		if c.Kind == datasets.Number {
			return sliceCol(c.Name, c.Name, timeColumn, c.Values)
		}
		return textCol(c.Name, c.Name, c.Cell)
	})}, nil
}
