# UCI Multiple Features. Downloaded.
module: mfeat
views: [fac, fou, kar, mor, pix, zer]
