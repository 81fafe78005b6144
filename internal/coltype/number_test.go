package coltype

import (
	"math/big"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/metacore/metacore/internal/proptest"
)

func TestMain(m *testing.M) {
	proptest.Seed()
	os.Exit(m.Run())
}

func TestDecimalsKeepTheirValueAndOrder(t *testing.T) {
	number := rapid.StringMatching(`[-+]?[0-2]{1,25}(\.[0-2]{0,25})?([eE][-+]?\d{1,2})?`)
	rapid.Check(t, func(t *rapid.T) {
		var canonical [2]string
		var exact [2]*big.Rat
		for i := range 2 {
			text := number.Draw(t, "number")
			value, problem := numericType.Parse(text)
			require.Nil(t, problem)
			require.Regexp(t, `^-?(0|[1-9]\d*)(\.\d+)?$`, value)
			canonical[i] = value
			exact[i], _ = new(big.Rat).SetString(text)
			back, _ := new(big.Rat).SetString(value)
			require.Zero(t, exact[i].Cmp(back), "%s became %s", text, value)

			_, problem = BigintType.Parse(text)
			require.Equal(t, exact[i].IsInt() && exact[i].Num().IsInt64(), problem == nil, text)
		}
		require.Equal(t, exact[0].Cmp(exact[1]), numericType.Compare(canonical[0], canonical[1]))
	})
}
