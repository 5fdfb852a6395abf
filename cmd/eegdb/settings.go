package main

import (
	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb"
)

func settingsCommand(a *app) *cobra.Command {
	var request eegdb.SettingsRequest
	cmd := &cobra.Command{
		Use:   "settings [key=value ...]",
		Short: "Show or change the choices that every command uses",
		Long: `Keeps your choices in the file eegdb.toml in the warehouse, so that every later command uses them.
A flag or a parameter on the command line still comes first. Without arguments, it prints the
choices. To take one away, give its key with nothing after the = sign.

  profile              rat, mouse or human
  EXTRACTOR.PARAMETER  any parameter that "eegdb extract --show-params" lists
  source               whose events queries read, such as reviewed
  time_zone            the lab's, for recorders that keep UTC, such as Europe/Amsterdam
  lights_on            when the lights go on, such as 08:00; lights_off likewise
  order.COLUMN         the groups that come first, with commas between them
  labels.COLUMN.VALUE  a group's name in figures`,
		Example: `  eegdb settings profile=mouse time_zone=Europe/Amsterdam lights_on=08:00
  eegdb settings --from lab.toml
  eegdb settings order.treatment=vehicle,low,high "labels.treatment.low=0.5 mg/kg"
  eegdb settings source=`,
		RunE: func(cmd *cobra.Command, args []string) error {
			request.Set = args
			text, err := a.study().Settings(cmd.Context(), request)
			if err != nil {
				return err
			}
			if text == "" {
				a.notify("This study has no settings, so the defaults apply; `eegdb settings --help` lists what can be set.")
			}
			_, err = a.stdout.Write([]byte(text))
			return err
		},
	}
	cmd.Flags().StringVar(&request.From, "from", "", "take over the choices in a TOML `file`, such as calibrate writes")
	return cmd
}
