package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/riskset/riskset/tui/internal/canvas"
)

// A helpEntry is a command or a flag with its description.
type helpEntry struct{ name, text string }

func flagEntries(command *cobra.Command, section string) (entries []helpEntry) {
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if own := flag.Annotations[sectionKey]; own == nil && section != ownSection || own != nil && own[0] != section || flag.Name == "help" {
			return
		}
		value, text := pflag.UnquoteUsage(flag)
		name := strings.TrimSpace("--" + flag.Name + " " + value)
		if flag.Shorthand != "" {
			name = "-" + flag.Shorthand + ", " + name
		}
		entries = append(entries, helpEntry{name, text})
	})
	return entries
}

func commandEntries(command *cobra.Command) (entries []helpEntry) {
	for _, child := range command.Commands() {
		if child.IsAvailableCommand() {
			entries = append(entries, helpEntry{child.Name(), child.Short})
		}
	}
	return entries
}

// writeHelp keeps to 7 bits and 80 columns, as it cannot know the terminal.
func writeHelp(command *cobra.Command, _ []string) {
	out, face := command.OutOrStdout(), canvas.Face{ASCII: true}
	about := command.Long
	if about == "" {
		about = command.Short + "."
	}
	fmt.Fprintf(out, "%s\n\nUsage:\n  %s\n", strings.Join(face.Wrap(about, 80), "\n"), command.UseLine())
	if command.HasAvailableSubCommands() && !command.HasParent() {
		fmt.Fprintln(out, "  riskset COMMAND DATA [flags]")
	}
	if command.Example != "" {
		fmt.Fprintf(out, "\nExamples:\n%s\n", face.Spell(command.Example))
	}
	writeEntries(out, face, "Commands", commandEntries(command), 14)
	for _, section := range flagSections {
		writeEntries(out, face, section, flagEntries(command, section), 26)
	}
}

func writeEntries(out io.Writer, face canvas.Face, heading string, entries []helpEntry, column int) {
	if len(entries) > 0 {
		fmt.Fprintf(out, "\n%s:\n", heading)
	}
	for _, entry := range entries {
		name := "  " + entry.name
		if len(name) >= column-1 {
			fmt.Fprintln(out, name)
			name = ""
		}
		for _, line := range face.Wrap(entry.text, 80-column) {
			fmt.Fprintln(out, face.Pad(name, column, false)+line)
			name = ""
		}
	}
}

func manualCommand() *cobra.Command {
	return &cobra.Command{
		Use: "man", Short: "Print the manual page, in roff", Args: cobra.NoArgs,
		Example: indented([]string{"riskset man | man -l -"}),
		Run:     func(command *cobra.Command, _ []string) { writeManual(command.OutOrStdout(), command.Root()) },
	}
}

func writeManual(out io.Writer, root *cobra.Command) {
	escapes := strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "\n\n", "\n.PP\n")
	roff := func(text string) string { return `\&` + escapes.Replace(canvas.Face{ASCII: true}.Spell(text)) }
	list := func(entries []helpEntry) {
		for _, entry := range entries {
			fmt.Fprintf(out, ".TP\n\\fB%s\\fR\n%s\n", roff(entry.name), roff(entry.text))
		}
	}
	fmt.Fprintf(out, ".TH RISKSET 1 \"\" \"riskset %s\"\n.SH NAME\nriskset \\- %s\n", root.Version, strings.ToLower(root.Short))
	fmt.Fprint(out, ".SH SYNOPSIS\n.B riskset\n[DATA] [flags]\n.br\n.B riskset\nCOMMAND DATA [flags]\n")
	fmt.Fprintf(out, ".SH DESCRIPTION\n%s\n.PP\nIn the explorer, ? lists the keys.\n.SH COMMANDS\n", roff(root.Long))
	for _, command := range root.Commands() {
		if command.IsAvailableCommand() {
			fmt.Fprintf(out, ".SS %s\n%s.\n", roff(command.Use), roff(command.Short))
			list(flagEntries(command, ownSection))
		}
	}
	for _, section := range flagSections[1:] {
		fmt.Fprintf(out, ".SH %s\n", strings.ToUpper(section))
		list(flagEntries(root, section))
	}
	fmt.Fprint(out, ".SH EXIT STATUS\n0 when done, 1 when the data or the analysis failed, 2 when the call is wrong.\n")
	fmt.Fprint(out, ".SH ENVIRONMENT\nNO_COLOR turns colour off. TERM gives the number of colours, and a locale that is not UTF\\-8 turns on \\-\\-ascii.\n")
	fmt.Fprintf(out, ".SH EXAMPLES\n.nf\n%s\n.fi\n", roff(root.Example))
}
