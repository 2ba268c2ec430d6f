package formula

import (
	"fmt"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/stats"
)

const maxColumns = 500

// Options adjust how a design is built.
type Options struct {
	// References choose factors' reference levels, each as COL=LEVEL.
	References []string
	// Weights count each row's repeats, for the means at which patterns stand. Nil is one each.
	Weights []float64
}

// A Design is a formula's columns on some rows, without an intercept.
// Its columns may share memory with the data: treat them as read-only.
type Design struct {
	stats.Covariates
	Formula Formula
	// Blocks say which columns belong to each term of the formula.
	Blocks []Block
	// Inputs are the data's columns behind the design, in order of first use.
	Inputs []*Input
	// Parts spell out each column as a product, one part for each variable of its term.
	Parts [][]Part
}

// A Block is one term's run of columns.
type Block struct {
	Name    string
	Columns []int
}

// A Part is a numeric variable, or the indicator of one level of a factor.
type Part struct {
	Variable Variable
	// Factor is nil for a numeric variable; otherwise Level indexes its Levels.
	Factor *Input
	Level  int
}

// truthValues are the levels of every comparison.
var truthValues = &Input{Levels: []string{"FALSE", "TRUE"}}

func (p Part) String() string {
	if p.Factor == nil {
		return p.Variable.String()
	}
	if p.Factor == truthValues {
		return p.Variable.String() + "=" + p.Factor.Levels[p.Level]
	}
	return quote(p.Factor.Column) + "=" + p.Factor.Levels[p.Level]
}

// Build makes the design of f on the given rows of columns, which must include f.Columns().
func Build(f Formula, columns []*datasets.Column, rows []int32, options Options) (*Design, error) {
	d := &Design{Formula: f}
	for _, name := range f.Columns() {
		d.Inputs = append(d.Inputs, &Input{Column: name, weights: options.Weights})
	}
	references, err := d.references(options.References)
	if err != nil {
		return nil, err
	}
	for _, v := range f.Variables() {
		if err := d.read(v, columns, rows, references); err != nil {
			return nil, err
		}
	}
	for _, in := range d.Inputs {
		if level, chosen := references[in.Column]; chosen && in.Levels == nil {
			return nil, fmt.Errorf("--reference %s=%s: %[1]s is a number in these terms; write %[3]s to give it levels", in.Column, level, Factor(in.Column))
		}
	}
	if err := d.layOut(); err != nil {
		return nil, err
	}
	var bad *undefined
	if d.Columns, bad = d.evaluate(d.Inputs, len(rows)); bad != nil {
		return nil, &RowError{int(rows[bad.index]), bad.fault, "leave such rows out with --where, or change the term"}
	}
	return d, nil
}

// Input finds the input that reads a column, or nil.
func (d *Design) Input(column string) *Input { return findInput(d.Inputs, column) }

func findInput(inputs []*Input, column string) *Input {
	if i := indexOfName(inputs, column, func(in *Input) string { return in.Column }); i >= 0 {
		return inputs[i]
	}
	return nil
}

// indexOfName finds a name as it is, or failing that in another letter case, as a frame does.
func indexOfName[T any](items []T, name string, nameOf func(T) string) int {
	if i := slices.IndexFunc(items, func(item T) bool { return nameOf(item) == name }); i >= 0 {
		return i
	}
	return slices.IndexFunc(items, func(item T) bool { return strings.EqualFold(nameOf(item), name) })
}

// Groups lists the columns of each term.
func (d *Design) Groups() [][]int {
	groups := make([][]int, len(d.Blocks))
	for i, block := range d.Blocks {
		groups[i] = block.Columns
	}
	return groups
}

func (d *Design) references(choices []string) (map[string]string, error) {
	levels := map[string]string{}
	for _, choice := range choices {
		settings, err := d.settings(choice)
		if err != nil {
			return nil, fmt.Errorf("--reference %s: %w", choice, err)
		}
		for _, s := range settings {
			levels[s.Column] = s.Value
		}
	}
	return levels, nil
}

// read loads what a variable needs into the inputs.
func (d *Design) read(v Variable, columns []*datasets.Column, rows []int32, references map[string]string) error {
	for _, name := range v.Columns() {
		i := indexOfName(columns, name, func(c *datasets.Column) string { return c.Name })
		if i < 0 {
			return fmt.Errorf("there is no column %s", name)
		}
		c, in := columns[i], d.Input(name)
		if !v.isFactor && c.Kind != datasets.Text {
			in.values = gather(c.Values, rows)
			continue
		}
		if err := in.readLevels(c, rows, references[name]); err != nil {
			return err
		}
		if err := in.checkLevels(v, rows); err != nil {
			return err
		}
		if v.value.kind != column {
			return fmt.Errorf("%s needs numbers, but %s holds text (%s); use %[2]s as it is", v, name, list(in.Levels))
		}
	}
	return nil
}

// factor gives the input whose levels code v, or nil when v is numeric.
func (d *Design) factor(v Variable) *Input {
	if v.value.isLogical() {
		return truthValues
	}
	if v.value.kind != column {
		return nil
	}
	if in := d.Input(v.value.name); v.isFactor || in.values == nil && in.Levels != nil {
		return in
	}
	return nil
}

// layOut names the columns. Within a term the first variable's levels vary fastest.
func (d *Design) layOut() error {
	for t, term := range d.Formula.Terms {
		products := [][]Part{nil}
		for i := range term {
			var longer [][]Part
			for _, part := range d.coding(term, i, d.Formula.Terms[:t]) {
				for _, product := range products {
					longer = append(longer, append(slices.Clone(product), part))
				}
			}
			if products = longer; len(d.Names)+len(products) > maxColumns {
				return fmt.Errorf("%s takes the model past %d coefficients; use fewer levels or interactions", term, maxColumns)
			}
		}
		block := Block{Name: term.String()}
		for _, product := range products {
			block.Columns = append(block.Columns, len(d.Names))
			d.Names, d.Parts = append(d.Names, join(product, ":")), append(d.Parts, product)
		}
		d.Blocks = append(d.Blocks, block)
	}
	return nil
}

// coding gives the parts that code a term's i-th variable. A factor leaves out its reference
// when the rest of the term is already in the model. One with a single level keeps it, so that
// the fitter can name the constant column.
func (d *Design) coding(term Term, i int, earlier []Term) []Part {
	v := term[i]
	in := d.factor(v)
	if in == nil {
		return []Part{{Variable: v}}
	}
	rest := slices.Delete(slices.Clone(term), i, i+1)
	first := 0
	if len(in.Levels) > 1 && (len(rest) == 0 || slices.ContainsFunc(earlier, func(t Term) bool { return t.contains(rest) })) {
		first = 1
	}
	var parts []Part
	for level := first; level < len(in.Levels); level++ {
		parts = append(parts, Part{v, in, level})
	}
	return parts
}

// undefined is the first value of a variable that is no finite number.
type undefined struct {
	index int
	fault string
}

// evaluate computes the design's columns from n rows of inputs.
func (d *Design) evaluate(inputs []*Input, n int) ([][]float64, *undefined) {
	values := map[string][]float64{}
	for _, in := range inputs {
		values[in.Column] = in.values
	}
	computed := map[string][]float64{}
	for _, v := range d.Formula.Variables() {
		if in := d.factor(v); in != nil && in != truthValues {
			continue
		}
		x := v.value.eval(values, n)
		if i := slices.IndexFunc(x, func(x float64) bool { return !isFinite(x) }); i >= 0 {
			var given []string
			for _, name := range v.Columns() {
				given = append(given, name+" is "+shortest(values[name][i]))
			}
			return nil, &undefined{i, fmt.Sprintf("%s has no finite value where %s", v, strings.Join(given, " and "))}
		}
		computed[v.String()] = x
	}
	columns := make([][]float64, len(d.Parts))
	for j, parts := range d.Parts {
		for _, part := range parts {
			x := computed[part.Variable.String()]
			if part.Factor == truthValues {
				x = indicators(x, float64(part.Level))
			} else if part.Factor != nil {
				x = indicators(findInput(inputs, part.Factor.Column).codes, int32(part.Level))
			}
			columns[j] = multiply(columns[j], x)
		}
	}
	return columns, nil
}

func indicators[T comparable](codes []T, level T) []float64 {
	x := make([]float64, len(codes))
	for i, code := range codes {
		if code == level {
			x[i] = 1
		}
	}
	return x
}

// multiply takes a nil a as ones, and changes neither argument.
func multiply(a, b []float64) []float64 {
	if a == nil {
		return b
	}
	product := make([]float64, len(a))
	for i := range a {
		product[i] = a[i] * b[i]
	}
	return product
}
