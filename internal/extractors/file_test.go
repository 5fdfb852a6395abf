package extractors

import (
	"errors"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/file/settings"
)

func TestSpellingsOfAConfigFile(t *testing.T) {
	const clean = "profile = \"mouse\"\n[swds]\nmethod = \"mca\"\n"
	for _, text := range []string{
		clean, "\ufeff" + clean, strings.ReplaceAll(clean, "\n", "\r"), strings.ReplaceAll(clean, "\n", "\r\n"),
		strings.ReplaceAll(clean, " ", "\u00a0"), strings.Replace(clean, `"mca"`, "“mca”", 1),
	} {
		var c Config
		var out strings.Builder
		chosen, err := settings.Decode(strings.NewReader(text))
		if err := errors.Join(err, c.Apply(chosen)); err != nil {
			t.Errorf("%q: %v", text, err)
		} else if err := c.Write(&out); err != nil || !strings.Contains(out.String(), `profile = "mouse"`) || !strings.Contains(out.String(), `method = "mca"`) {
			t.Errorf("%q gave %v\n%s", text, err, &out)
		}
	}
}
