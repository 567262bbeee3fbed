# Writes the synthetic case 15 as other programs store it. Run in this folder; needs the haven package.
# cohort.sas7bdat.gz is the same table from write_sas7bdat of the Python package pyreadstat, gzipped.
cohort <- read.csv("../cases/15_text_covariate.csv")
# Blank text in the last rows looks like the padding that ends a transport file.
haven::write_xpt(cbind(cohort, remark = c(strrep("x", 32), rep("", nrow(cohort) - 1))), "cohort.xpt", version = 5)
haven::write_sav(cohort[1:3, ], "cohort.sav")
saveRDS(cohort[1:3, ], "cohort.rds")
first <- cohort[1:3, ]
save(first, file = "cohort.rda", compress = "xz")
