package main

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"uplens/internal/report/render"
	"uplens/internal/view/inspect"
)

func (a *app) fieldsCommand() *cobra.Command {
	format := render.Text
	cmd := &cobra.Command{
		Use:   "fields [PROTOCOL | FIELD | WORD]",
		Short: "List the fields that filters and -e can name",
		Long: `List the display fields: all, those of a protocol, or those whose name or title holds a word.
One field is shown with the names of its values. Where a name holds a 0, as in iuup.rfci.0.flow.0.len,
it stands for a numbered series.`,
		Example:           "  uplens fields iuup\n  uplens fields amr.nb.toc.ft\n  uplens fields crc",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeFilter,
		RunE: func(_ *cobra.Command, args []string) error {
			return a.writeOutput("", func(w io.Writer) error { return inspect.Fields.List(w, strings.Join(args, ""), format == render.JSON) })
		},
	}
	addChoice(cmd, &format, "format", "the form of the list", render.Text, render.JSON)
	return cmd
}
