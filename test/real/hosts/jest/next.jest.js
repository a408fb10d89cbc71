module.exports = require('next/jest')({ dir: './' })({});
