/** That of package.json, which an application's bundle does not have. A test keeps the two equal. */
export const tielineVersion = (): string => '0.1.0';
