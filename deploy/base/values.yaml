# With these values the chart makes the other files of this folder: npm run test:deploy -- chart -u
existingConfigMap: tollgate
existingSecret: tollgate
