package pg

var Within = within
