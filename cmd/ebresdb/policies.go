package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/table"
)

func init() { register(newPoliciesCommand) }

func newPoliciesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "policies [NAME...]",
		Short: "List the buffer policies, their parameters and citations",
		Long: "List every buffer policy, or those named. With --parameters, explain each parameter.\n" +
			"Set parameters in parentheses after a name, as in 'ebres(alpha=0.25,hints=off)'.",
		Args:    cobra.ArbitraryArgs,
		Example: "  ebresdb policies\n  ebresdb policies ebres 2q --parameters",
	}
	for _, spec := range policy.All() {
		cmd.ValidArgs = append(cmd.ValidArgs, cobra.CompletionWithDesc(spec.Name, spec.Summary))
	}
	format := formatFlag(cmd)
	parameters := cmd.Flags().Bool("parameters", false, "print one row for each parameter")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		specs, err := namedPolicySpecs(args)
		if err != nil {
			return usagef("%w", err)
		}
		if *parameters {
			return writePolicyParameters(cmd.OutOrStdout(), specs, *format)
		}
		return writePolicySpecs(cmd.OutOrStdout(), specs, *format)
	}
	return cmd
}

func namedPolicySpecs(lists []string) ([]policy.Spec, error) {
	if len(lists) == 0 {
		return policy.All(), nil
	}
	var specs []policy.Spec
	for _, list := range lists {
		choices, err := policy.ParseList(list, true)
		if err != nil {
			return nil, err
		}
		for _, choice := range choices {
			specs = append(specs, choice.Spec())
		}
	}
	return specs, nil
}

func writePolicySpecs(w io.Writer, specs []policy.Spec, format table.Format) error {
	if format == table.Aligned {
		return writePolicyEntries(w, specs)
	}
	t := table.New("name", "family", "parameters", "citation", "complexity", "summary")
	for _, s := range specs {
		t.Add(table.Text(s.Name), table.Text(s.Family), table.Text(s.Defaults()),
			table.Text(s.Citation), table.Text(s.Complexity), table.Text(s.Summary))
	}
	return t.Write(w, format)
}

// writePolicyEntries gives each policy a few lines, as one row would not fit a terminal.
func writePolicyEntries(w io.Writer, specs []policy.Spec) error {
	var out strings.Builder
	for _, s := range specs {
		fmt.Fprintf(&out, "%s (%s; %s)\n    %s\n", s.Name, s.Family, s.Complexity, s.Summary)
		if len(s.Params) > 0 {
			fmt.Fprintf(&out, "    Parameters: %s\n", s.Defaults())
		}
		fmt.Fprintf(&out, "    Source: %s\n", s.Citation)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func writePolicyParameters(w io.Writer, specs []policy.Spec, format table.Format) error {
	t := table.New("policy", "parameter", "default", "values", "meaning")
	for _, s := range specs {
		for _, p := range s.Params {
			t.Add(table.Text(s.Name), table.Text(p.Name), table.Text(p.Default), table.Text(p.Valid), table.Text(p.Doc))
		}
	}
	return t.Write(w, format)
}
