package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/riskset/riskset/model"
)

type outputFlags struct {
	format, table, plot              string
	steps, interactive, ascii, mouse bool
	rCode                            bool
}

// The headings under which help lists flags, kept as an annotation on each.
const (
	sectionKey    = "section"
	ownSection    = "Flags"
	dataSection   = "Flags for data"
	outputSection = "Flags for output"
	viewSection   = "Flags for the view"
)

var flagSections = []string{ownSection, dataSection, outputSection, viewSection}

// A settingFlag holds the values given for one of the model's settings.
type settingFlag struct {
	setting *model.Setting
	values  []string
}

func (f *settingFlag) String() string { return "" }
func (f *settingFlag) Type() string   { return f.setting.Value }

func (f *settingFlag) Set(value string) error {
	if !f.setting.Repeats {
		f.values = nil
	}
	f.values = append(f.values, value)
	return nil
}

type settingFlags []*settingFlag

// state applies the flags through the same actions as keys do.
func (flags settingFlags) state(command, argument string) (model.State, error) {
	state := model.NewState(command, argument)
	for _, flag := range flags {
		if flag.values != nil {
			var err error
			if state, err = state.Apply(model.Set(flag.setting.Name, strings.Join(flag.values, ";")), nil); err != nil {
				return state, err
			}
		}
	}
	return state, nil
}

func addFlags(command *cobra.Command, analysis *model.Command, out *outputFlags) (settings settingFlags) {
	flags := command.Flags()
	flags.SortFlags = false
	section := func(name string) {
		flags.VisitAll(func(flag *pflag.Flag) {
			if flag.Annotations[sectionKey] == nil {
				_ = flags.SetAnnotation(flag.Name, sectionKey, []string{name})
			}
		})
	}
	add := func(name string, list []*model.Setting) {
		for _, setting := range list {
			if flags.Lookup(setting.Name) != nil {
				continue
			}
			value := &settingFlag{setting: setting}
			help := setting.Help
			if setting.Default != "" {
				help += " (default " + setting.Default + ")"
			}
			if flag := flags.VarPF(value, setting.Name, "", help); setting.Value == "" {
				flag.NoOptDefVal = "true"
			}
			if setting.NamesColumns || len(setting.Choices) > 0 {
				_ = command.RegisterFlagCompletionFunc(setting.Name, completeSetting(setting))
			}
			settings = append(settings, value)
		}
		section(name)
	}
	add(ownSection, analysis.Settings)
	if !analysis.NoData {
		add(dataSection, model.DataSettings())
	}
	flags.BoolVarP(&out.interactive, "interactive", "i", false, "open the explorer on this analysis")
	flags.StringVar(&out.format, "format", "text", "print as `text|csv|json|md`")
	flags.StringVar(&out.table, "table", "", "print only the table of this `NAME`, and all of it")
	flags.BoolVar(&out.steps, "steps", false, "print the whole walk-through; --tab chooses which")
	flags.StringVar(&out.plot, "plot", "", "save the chart to a `FILE` that ends in .svg, .png or .pdf")
	flags.BoolVar(&out.rCode, "r-code", false, "print R code that gives the same numbers")
	flags.BoolVar(&out.ascii, "ascii", false, "write only 7-bit characters (default where the locale is not UTF-8)")
	flags.BoolVar(&out.mouse, "mouse", false, "let the wheel step in the explorer; Shift and drag still selects text")
	_ = command.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formats, cobra.ShellCompDirectiveNoFileComp))
	section(outputSection)
	add(viewSection, model.ViewSettings())
	return settings
}

// asksForPrint reports whether a flag that only print mode has was given.
func (c *call) asksForPrint(command *cobra.Command) bool {
	return slices.ContainsFunc([]string{"format", "table", "steps", "plot", "r-code"}, command.Flags().Changed)
}
