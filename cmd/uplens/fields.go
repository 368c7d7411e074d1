package main

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"uplens/internal/report/render"
	"uplens/internal/view/field"
	"uplens/internal/view/filter"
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
			list, err := findFields(strings.Join(args, ""))
			if err != nil {
				return err
			}
			return a.writeOutput("", func(w io.Writer) error { return writeFields(w, list, format) })
		},
	}
	addChoice(cmd, &format, "format", "the form of the list", render.Text, render.JSON)
	return cmd
}

func findFields(word string) ([]*field.Field, error) {
	named, err := inspect.Fields.Find(word)
	if named != nil && named.Type != field.Protocol {
		return []*field.Field{named}, nil
	}
	list := slices.DeleteFunc(inspect.Fields.Listed(), func(f *field.Field) bool {
		if named != nil {
			return f.Protocol != named
		}
		return !strings.Contains(strings.ToLower(f.Name+" "+f.Title), strings.ToLower(word))
	})
	if len(list) == 0 {
		return nil, err
	}
	return list, nil
}

type fieldEntry struct {
	Name   string      `json:"name"`
	Title  string      `json:"title"`
	Type   string      `json:"type"`
	Values field.Names `json:"values,omitempty"`
	Words  []string    `json:"words,omitempty"`
}

func writeFields(w io.Writer, list []*field.Field, format render.Format) error {
	entries := make([]fieldEntry, len(list))
	for i, f := range list {
		if entries[i] = (fieldEntry{f.Name, f.Title, f.Type.String(), f.Names, nil}); f.Words != nil {
			entries[i].Words = f.Words()
		}
	}
	if format == render.JSON {
		e := json.NewEncoder(w)
		e.SetIndent("", "  ")
		return e.Encode(entries)
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, f := range list {
		fmt.Fprintf(table, "%s\t%s\t%s\n", f.Name, f.Kind(), f.Title)
	}
	if err := table.Flush(); err != nil || len(list) > 1 {
		return err
	}
	for _, value := range slices.Sorted(maps.Keys(entries[0].Values)) {
		fmt.Fprintf(w, "  %5d  %s\n", value, entries[0].Values[value])
	}
	for _, word := range entries[0].Words {
		fmt.Fprintf(w, "  %s\n", word)
	}
	return nil
}

func completeFilter(_ *cobra.Command, _ []string, typed string) (words []string, _ cobra.ShellCompDirective) {
	start, list := filter.Complete(typed, inspect.Fields)
	for _, s := range list {
		words = append(words, cobra.CompletionWithDesc(typed[:start]+s.Text, s.Title))
	}
	return words, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}
