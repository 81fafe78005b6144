package modelbase_test

import (
	"net/http"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/modelbase"
)

type plant struct {
	modelbase.BaseModel
	Name string
}

func (plant) TableName() string { return "plants" }

func (plant) DefineModal() modelbase.ModalMetadata { return modelbase.ModalMetadata{Title: "Seedling"} }

func init() {
	modelbase.Register("plants", func() modelbase.ModelDefiner { return &plant{} })
}

func TestEveryAppServesARegisteredModelOnItsOwnDatabase(t *testing.T) {
	org := uuid.New()
	first, second := hosttest.New(t, hosttest.Config{}).As(org, "owner"), hosttest.New(t, hosttest.Config{}).As(org, "owner")
	first.Post("/dynamic/plants", `{"name":"Fern"}`).Expect(http.StatusCreated)
	require.Len(t, first.Get("/dynamic/plants").Records(), 1)
	require.Empty(t, second.Get("/dynamic/plants").Records())
	require.JSONEq(t, `{"title":"Seedling","fields":[{"key":"name","label":"Name","type":"text"}]}`, string(second.Get("/metadata/modal/plants").Data))
}
