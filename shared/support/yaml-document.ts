import { isUtf8 } from 'node:buffer';
import * as yaml from 'yaml';
import { lineAt, parseYaml, SourceDocument } from './document.js';
import { decodeText, normalizeText } from './encoding.js';
import { InputError, messageOf } from './errors.js';
import { readBytes } from './source.js';

/** A YAML or JSON file that a person wrote. */
export class YamlDocument extends SourceDocument {
  declare readonly file: string;

  static async read(file: string): Promise<YamlDocument> {
    const bytes = await readBytes(file);
    // Both formats are Unicode. Zero bytes mean UTF-16; any other code page would be a guess.
    if (!isUtf8(bytes) && !bytes.includes(0)) {
      const line = lineAt(bytes.toString(), bytes.toString().indexOf('\ufffd'));
      throw new InputError('this line is not in UTF-8; save the file as UTF-8', { file, line });
    }
    const text = normalizeText(decodeText(bytes));
    const tree = parseYaml(yaml, text, file);
    let value: unknown;
    try {
      value = tree.toJS();
    } catch (cause) {
      throw new InputError(`not valid YAML or JSON: ${messageOf(cause)}`, { file, cause });
    }
    if (value === null) throw new InputError('the file is empty', { file });
    return new YamlDocument(value, text, file);
  }
}
