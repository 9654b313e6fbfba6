/* What every model may use without defining it, as IDL files in lists that end in NULL. */
#ifndef MODEL_BUILT_IN_H
#define MODEL_BUILT_IN_H

/* Shapes. They become part of each model that has none of its own with the same id. */
extern const char *const built_in_shapes[];

/*
 * The known traits, with the forms of their values. With the shapes above they make a model of
 * their own, which lasts only while another is loaded. There, just those shapes are traits whose
 * names start in lower case.
 */
extern const char *const built_in_traits[];

#endif
