package cli

import (
	"context"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/riskset/riskset/model"
)

// completeArgument offers the built-ins, or the lessons, and leaves files to the shell.
func completeArgument(analysis *model.Command) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return startingWith(analysis.KnownArguments(), "", typed), cobra.ShellCompDirectiveDefault
	}
}

// completeSetting offers a setting's choices, or the columns of the data named so far.
func completeSetting(setting *model.Setting) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		words := setting.Choices
		if setting.NamesColumns && len(args) > 0 {
			ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
			defer cancel()
			words, _ = model.NewSession(model.SessionOptions{}).ColumnNames(ctx, model.NewState("", args[0])) // unreadable data offer nothing
		}
		return startingWith(words, typed[:strings.LastIndexByte(typed, ',')+1], typed), cobra.ShellCompDirectiveNoFileComp
	}
}

// startingWith puts each word after the part of a list already typed, and keeps those that fit.
func startingWith(words []string, listed, typed string) (matches []string) {
	for _, word := range words {
		if strings.HasPrefix(listed+word, typed) {
			matches = append(matches, listed+word)
		}
	}
	return matches
}
