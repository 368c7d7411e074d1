package main

import (
	"io"
	"slices"

	"github.com/spf13/cobra"

	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/rules"
	"uplens/internal/report/config"
	"uplens/internal/report/render"
)

func (a *app) rulesCommand() *cobra.Command {
	f := new(outputFlags)
	cmd := &cobra.Command{
		Use:   "rules [ID]",
		Short: "List the rules, or explain one",
		Long: `List the rules that a check applies. With an id, explain that rule: what it checks, what a listener
would hear, and the usual cause. With a family such as amr, list its rules.`,
		Example: `  uplens rules
  uplens rules rtp.marker-missing
  uplens rules -v iuup`,
		ValidArgsFunction: func(*cobra.Command, []string, string) (words []string, _ cobra.ShellCompDirective) {
			for _, r := range rules.All() {
				words = append(words, cobra.CompletionWithDesc(string(r.ID), r.Title))
			}
			return words, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(_ *cobra.Command, args []string) error {
			var list []rule.Info
			if len(args) == 0 {
				list = rules.All()
			}
			for _, id := range args {
				family := slices.DeleteFunc(rules.All(), func(r rule.Info) bool { return string(r.ID.Family()) != id })
				if len(family) == 0 {
					rule, err := config.FindRule(id)
					if err != nil {
						return err
					}
					family, f.verbose = append(family, rule), true
				}
				list = append(list, family...)
			}
			return a.writeOutputs(f, func(w io.Writer, format render.Format, opts render.Options) error {
				return render.Rules(w, format, list, opts)
			})
		},
	}
	f.add(cmd, render.Text, render.JSON)
	cmd.Flags().BoolVarP(&f.verbose, "verbose", "v", false, "explain each rule")
	return cmd
}
