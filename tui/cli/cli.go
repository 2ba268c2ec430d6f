// Package cli is the command line: it turns flags into a model.State, and prints it or opens the explorer on it.
package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/charmbracelet/x/term"
	"github.com/spf13/cobra"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui"
	"github.com/riskset/riskset/tui/internal/canvas"
)

// The exit statuses.
const (
	done   = 0
	failed = 1
	misuse = 2
)

// version is set by the release script. Otherwise it is the module's own.
var version string

// A call is one run of the program.
type call struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	outputFlags
	// started is set once the arguments have been accepted.
	started bool
}

// Run does what the arguments ask, and returns the exit status.
func Run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	c := &call{stdin: stdin, stdout: stdout, stderr: stderr}
	root := c.root()
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	root.SetOut(stdout)
	root.SetErr(stderr)
	command, err := root.ExecuteC()
	if err == nil || errors.Is(err, syscall.EPIPE) {
		return done
	}
	status, text := failed, err.Error()
	if !c.started {
		status, text = misuse, fmt.Sprintf("%s; see %s --help", text, command.CommandPath())
	} else if errors.Is(err, model.ErrUsage) || errors.As(err, new(usageError)) {
		status = misuse
	}
	fmt.Fprintln(stderr, "riskset:", canvas.Face{ASCII: c.ascii}.Spell(text))
	return status
}

type usageError string

func (e usageError) Error() string { return string(e) }

func (c *call) root() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := c.command(model.Commands()[0], "")
	root.Use, root.Short = "riskset [DATA]", "Explore survival data in the terminal, one step at a time"
	root.Long = `riskset is a keyboard-driven explorer for survival analysis that shows its working.

DATA is a file, - for standard input, or the name of a built-in dataset.
With a command, riskset prints that analysis; add -i to open the explorer on it.`
	root.Example = indented([]string{"riskset", "riskset brain", "riskset trial.xlsx --group arm", "riskset km tumour --steps", "riskset cox lung --terms 'sex + age' -i", "riskset learn"})
	root.Version, root.SilenceErrors, root.SilenceUsage = currentVersion(), true, true
	root.SetVersionTemplate("riskset {{.Version}}\n")
	root.Flags().Bool("version", false, "print the version")
	root.Args = func(_ *cobra.Command, args []string) error {
		if len(args) < 2 {
			return nil
		}
		root.SuggestionsMinimumDistance = 2
		if near := root.SuggestionsFor(args[0]); len(near) > 0 {
			return fmt.Errorf("there is no command %q (did you mean %s?)", args[0], near[0])
		}
		return fmt.Errorf("there is no command %q", args[0])
	}
	root.SetHelpFunc(writeHelp)
	for _, analysis := range model.Commands() {
		root.AddCommand(c.command(analysis, analysis.Name))
	}
	root.AddCommand(manualCommand())
	return root
}

// command makes the command for an analysis. With no name it is the root, which leaves the choice to the data.
func (c *call) command(analysis *model.Command, name string) *cobra.Command {
	command := &cobra.Command{
		Use: name + " DATA", Short: analysis.Summary, Example: indented(analysis.Examples),
		Args: cobra.MaximumNArgs(1), ValidArgsFunction: completeArgument(analysis),
	}
	if analysis.NoData {
		if command.Use = name + " [" + analysis.Argument + "]"; analysis.Argument == "" {
			command.Use, command.Args = name, cobra.NoArgs
		}
	}
	settings := addFlags(command, analysis, &c.outputFlags)
	command.RunE = func(_ *cobra.Command, args []string) error {
		c.started = true
		if !command.Flags().Changed("ascii") {
			c.ascii = !localeIsUTF8(os.Getenv)
		}
		state, err := settings.state(name, strings.Join(args, ""))
		if err != nil {
			return err
		}
		prepareHeap(state.DataPath())
		if c.interactive || name == "" && !c.asksForPrint(command) && canExplore(c.stdout) {
			return c.explore(state)
		}
		if !state.HasData() && !analysis.NoData {
			return usageError("name the data: a file, - for standard input, or a built-in (riskset datasets lists them)")
		}
		return c.print(state)
	}
	return command
}

func (c *call) explore(state model.State) error {
	if !canExplore(c.stdout) {
		return usageError("the explorer needs a terminal that can move its cursor; over SSH use ssh -t, or leave out -i to print")
	}
	if state.ReadsStdin() && isTerminal(c.stdin) {
		return usageError("- reads data from a pipe, as in: cat FILE | riskset -")
	}
	session := model.NewSession(model.SessionOptions{Stdin: c.stdin, Reread: true})
	return tui.Run(session, state, tui.Options{ASCII: c.ascii, Mouse: c.mouse, Output: c.stdout})
}

func isTerminal[Stream any](stream Stream) bool {
	file, ok := any(stream).(*os.File)
	return ok && term.IsTerminal(file.Fd())
}

func canExplore(stdout io.Writer) bool { return isTerminal(stdout) && os.Getenv("TERM") != "dumb" }

func localeIsUTF8(getenv func(string) string) bool {
	for _, name := range []string{"LC_ALL", "LC_CTYPE", "LANG"} {
		if value := strings.ToLower(getenv(name)); value != "" {
			return strings.Contains(value, "utf-8") || strings.Contains(value, "utf8")
		}
	}
	return runtime.GOOS == "windows"
}

func currentVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return strings.Trim(info.Main.Version, "()")
	}
	return version
}

func indented(lines []string) string { return "  " + strings.Join(lines, "\n  ") }
