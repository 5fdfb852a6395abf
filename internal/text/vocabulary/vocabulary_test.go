package vocabulary

import "testing"

func TestStrainKeysJoinSpellingsAndKeepGenotypesApart(t *testing.T) {
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{"WAG/Rij", "wag-rij", true}, {"WAG/Rij", "WAGRij", true}, {"DBA/2 J", "dba2j", true},
		{"Scn1a+/-", "Scn1a-/-", false}, {"Scn1a+/-", "Scn1a+/+", false}, {"Scn1a-/-", "Scn1a", false}, {"C57BL/6", "C57BL/6J", false},
	} {
		if same := StrainKey(c.a) == StrainKey(c.b); same != c.same {
			t.Errorf("%s and %s: same is %v", c.a, c.b, same)
		}
	}
}
